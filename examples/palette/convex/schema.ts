import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";
import { zodToConvexFields } from "convex-helpers/server/zod4";
import { shapes } from "./collections";

const sid = v.string();

export default defineSchema({
  palette_tokens: defineTable({ sid, ...zodToConvexFields(shapes.tokens.shape) }).index("by_sid", ["sid"]),
  palette_components: defineTable({ sid, ...zodToConvexFields(shapes.components.shape) }).index("by_sid", [
    "sid",
  ]),
  palette_patterns: defineTable({ sid, ...zodToConvexFields(shapes.patterns.shape) }).index("by_sid", [
    "sid",
  ]),
  palette_standards: defineTable({ sid, ...zodToConvexFields(shapes.standards.shape) }).index("by_sid", [
    "sid",
  ]),
  palette_accessibility: defineTable({ sid, ...zodToConvexFields(shapes.accessibility.shape) }).index(
    "by_sid",
    ["sid"],
  ),
});
