import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  counts: defineTable({ amount: v.number() }),
  listeners: defineTable({ handle: v.string() }),
  ticks: defineTable({}),
});
