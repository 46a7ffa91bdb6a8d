import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";
import { DIMENSIONS } from "./data.ts";

const texts = () => defineTable({ body: v.string() }).searchIndex("text", { searchField: "body" });

export default defineSchema({
  small: texts(),
  large: texts(),
  points: defineTable({ at: v.array(v.number()) }).vectorIndex("near", {
    vectorField: "at",
    dimensions: DIMENSIONS,
  }),
});
