import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  events: defineTable({ topic: v.string(), detail: v.any() }).index("by_topic", ["topic"]),
  scores: defineTable({ points: v.number(), doubled: v.optional(v.number()) }),
  notes: defineTable({ owner: v.string(), text: v.string() }).index("by_owner", ["owner"]),
});
