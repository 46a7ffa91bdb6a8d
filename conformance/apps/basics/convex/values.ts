import { ConvexError, v } from "convex/values";
import { mutation, query } from "./_generated/server";

export const echo = query((_, { value }) => value);

export const validated = query({
  args: {
    text: v.optional(v.string()),
    float: v.optional(v.number()),
    integer: v.optional(v.int64()),
    flag: v.optional(v.boolean()),
    nothing: v.optional(v.null()),
    bytes: v.optional(v.bytes()),
    list: v.optional(v.array(v.string())),
    point: v.optional(v.object({ x: v.number() })),
    scores: v.optional(v.record(v.string(), v.number())),
    either: v.optional(v.union(v.string(), v.null())),
    exactly: v.optional(v.literal("yes")),
    person: v.optional(v.id("people")),
    anything: v.optional(v.any()),
  },
  handler: (_, args) => args,
});

export const returnsString = mutation({
  returns: v.string(),
  handler: async (ctx, { group, value }) => {
    await ctx.db.insert("items", { group });
    return value;
  },
});

export const throwData = query((_, { data }) => {
  throw new ConvexError(data);
});

export const throwDataInMutation = mutation((_, { data }) => {
  throw new ConvexError(data);
});

export const logs = query(() => {
  console.debug("d");
  console.info("i");
  console.log("text", 1, { a: [2n] });
  console.warn("w");
  console.error("e");
});
