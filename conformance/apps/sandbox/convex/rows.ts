import { mutation, query } from "./_generated/server";

export const add = mutation((ctx) => ctx.db.insert("rows", {}));
export const count = query((ctx, { table = "rows" }) => ctx.db.query(table).count());

export const addTo = mutation((ctx, { table }) => ctx.db.insert(table, {}));
export const followed = query(async (ctx) => {
  const newest = await ctx.db.query("followed").order("desc").first();
  return newest && (await ctx.db.get(newest._id))?._id;
});
export const byChance = query(async (ctx) => {
  return (await ctx.db.query("followed").take(100 + Math.floor(Math.random() * 1e9))).length;
});
