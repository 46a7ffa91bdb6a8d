import { mutation, query } from "./_generated/server";

export const add = mutation((ctx, note) => ctx.db.insert("notes", note));
export const texts = query(async (ctx) => (await ctx.db.query("notes").collect()).map((note) => note.text));
