import { ConvexError } from "convex/values";
import { mutation, query } from "./_generated/server";

export const add = mutation((ctx, note) => ctx.db.insert("notes", note));

export const count = query(
  async (ctx, { tag }) => (await ctx.db.query("notes").collect()).filter((note) => note.tag === tag).length,
);

export const whoAmI = query(async (ctx) => (await ctx.auth.getUserIdentity())?.subject ?? null);

export const refuse = mutation(() => {
  throw new ConvexError({ reason: "refused", limit: 3n });
});
