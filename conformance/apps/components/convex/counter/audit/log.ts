import { v } from "convex/values";
import { mutation, query } from "./_generated/server";

export const append = mutation({
  args: { amount: v.number() },
  handler: async (ctx, entry) => {
    await ctx.db.insert("entries", entry);
  },
});

export const amounts = query({
  args: {},
  handler: async (ctx) => (await ctx.db.query("entries").collect()).map((entry) => entry.amount),
});
