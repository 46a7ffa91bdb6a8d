import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  // Each test keeps to its own `group`.
  notes: defineTable(v.any()).searchIndex("text", {
    searchField: "body",
    filterFields: ["group", "meta.tag"],
  }),
  points: defineTable(v.any())
    .vectorIndex("small", { vectorField: "at", dimensions: 2, filterFields: ["group"] })
    .vectorIndex("large", { vectorField: "embedding", dimensions: 4096 }),
  archive: defineTable(v.any()),
});
