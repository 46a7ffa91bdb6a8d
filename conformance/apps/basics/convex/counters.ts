import { v } from "convex/values";
import { internalMutation, internalQuery, mutation, query } from "./_generated/server";

const args = { name: v.string() };

const find = (ctx, name) =>
  ctx.db
    .query("counters")
    .withIndex("by_name", (q) => q.eq("name", name))
    .unique();

export const read = async (ctx, { name }) => (await find(ctx, name))?.value ?? 0;

export async function add(ctx, { name, amount = 1 }) {
  const row = await find(ctx, name);
  const value = (row?.value ?? 0) + amount;
  await (row ? ctx.db.patch(row._id, { value }) : ctx.db.insert("counters", { name, value }));
  return value;
}

export const get = query({ args, handler: read });
export const increment = mutation({ args, handler: add });
export const internalGet = internalQuery({ args, handler: read });
export const internalIncrement = internalMutation({ args, handler: add });

/** `run` differs on every execution, which shows whether a result was computed again. */
export const traced = query(async (ctx, args) => ({ value: await read(ctx, args), run: Math.random() }));

export const padded = query(async (ctx, { name, padding, length }) => ({
  value: await read(ctx, { name }),
  padding: padding.repeat(length),
}));

export const loggedIncrement = mutation(async (ctx, args) => {
  console.log("incrementing");
  return { value: await add(ctx, args), run: Math.random(), at: ctx.db.vars.commitTs };
});

export const incrementThenThrow = mutation(async (ctx, args) => {
  await add(ctx, args);
  throw new Error("changed my mind");
});

export const transfer = mutation(async (ctx, { from, to }) => {
  await add(ctx, { name: from, amount: -1 });
  await add(ctx, { name: to });
});

export const failsWhenOdd = query(async (ctx, args) => {
  const value = await read(ctx, args);
  if (value % 2) throw new Error("odd");
  return value;
});
