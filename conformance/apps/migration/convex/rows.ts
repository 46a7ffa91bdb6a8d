import { mutation, query } from "./_generated/server";

export const fill = mutation(async (ctx, { from, to }) => {
  for (let key = from; key < to; key++) await ctx.db.insert("rows", { key, shade: key % 7 });
});

export const insert = mutation((ctx, { table = "rows", value }) => ctx.db.insert(table, value));

export const remove = mutation((ctx, { id }) => ctx.db.delete(id));

/** Inserts one row, changes the row `offset` from the start and deletes the one after it. */
export const churn = mutation(async (ctx, { key, offset }) => {
  await ctx.db.insert("rows", { key, shade: key % 7 });
  const [changed, deleted] = (await ctx.db.query("rows").take(offset + 2)).slice(-2);
  await ctx.db.patch(changed._id, { key: -key, shade: (changed.shade + 1) % 7 });
  await ctx.db.delete(deleted._id);
});

export const first = query((ctx, { index }) => ctx.db.query("rows").withIndex(index).first());

export const page = query(async (ctx, { index, cursor }) => {
  const result = await ctx.db.query("rows").withIndex(index).paginate({ cursor, numItems: 2000 });
  return { ...result, page: result.page.map(({ key, shade }) => ({ key, shade })) };
});
