import { v } from "convex/values";
import { mutation, query } from "./_generated/server";

export const add = mutation({
  args: { text: v.string() },
  handler: (ctx, note) => ctx.db.insert("notes", note),
});

export const list = query(async (ctx) =>
  (await ctx.db.query("notes").withIndex("by_text").collect()).map((note) => note.text),
);

export const version = query(() => "unset");
