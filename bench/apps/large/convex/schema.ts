import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  rows: defineTable({ number: v.number(), group: v.number(), text: v.string() }).index("by_number", [
    "number",
  ]),
});
