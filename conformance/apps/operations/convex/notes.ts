import { action, mutation, query } from "./_generated/server";

export const count = query(async (ctx) => (await ctx.db.query("notes").collect()).length);
export const add = mutation((ctx) => ctx.db.insert("notes", {}));
export const address = mutation(async (ctx) => (await ctx.meta.getRequestMetadata()).ip);
export const me = query(async (ctx) => (await ctx.auth.getUserIdentity())?.subject ?? null);

export const wait = action(async (_, { url }) => (await fetch(url)).text());
