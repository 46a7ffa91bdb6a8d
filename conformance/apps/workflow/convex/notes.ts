import { v } from "convex/values";
import { internalQuery, mutation, query } from "./_generated/server";

export const version = query(() => "first");

export const greeting = query(() => process.env.GREETING ?? null);

export const add = mutation({
  args: { text: v.string() },
  handler: async (ctx, { text }) => {
    console.log(`adding ${text}`);
    await ctx.db.insert("notes", { text });
  },
});

export const texts = internalQuery(async (ctx) =>
  (await ctx.db.query("notes").collect()).map((note) => note.text),
);
