import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";

export default defineSchema({ marks: defineTable(v.any()).index("by_tag", ["tag"]) });
