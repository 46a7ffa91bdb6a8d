import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({
  customers: defineTable({ name: v.string(), email: v.string(), plan: v.string() }),
  tickets: defineTable({
    subject: v.string(),
    status: v.union(v.literal("open"), v.literal("waiting"), v.literal("closed")),
    customer: v.id("customers"),
    priority: v.number(),
    tags: v.optional(v.array(v.string())),
  })
    .index("by_status", ["status", "priority"])
    .searchIndex("by_subject", { searchField: "subject", filterFields: ["status"] }),
  events: defineTable({ n: v.number() }).index("by_n", ["n"]),
  totals: defineTable({ value: v.number() }),
});
