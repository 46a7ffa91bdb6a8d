import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  users: defineTable({
    name: v.string(),
    zip: v.optional(v.string()),
    age: v.optional(v.number()),
    active: v.optional(v.boolean()),
    credit: v.optional(v.int64()),
  })
    .index("by_name", ["name"])
    .searchIndex("names", { searchField: "name" }),
  posts: defineTable({ author: v.id("users"), title: v.string() }),
  tallies: defineTable({ key: v.string(), count: v.number() }).index("by_key", ["key"]),
});
