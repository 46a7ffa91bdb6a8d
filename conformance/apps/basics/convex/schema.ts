import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  // Each test keeps to its own `group`.
  items: defineTable(v.any())
    .index("by_group", ["group"])
    .index("by_rank", ["group", "rank"])
    .index("by_nested", ["group", "nested.rank"]),
  people: defineTable({ name: v.string(), age: v.optional(v.number()) }),
  counters: defineTable({ name: v.string(), value: v.number() }).index("by_name", ["name"]),
});
