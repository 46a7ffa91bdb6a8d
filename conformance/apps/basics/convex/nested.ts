import { ConvexError } from "convex/values";
import { api, internal } from "./_generated/api";
import { mutation, query } from "./_generated/server";
import { add, read } from "./counters";

const failureOf = (call) =>
  call.then(
    () => null,
    (error) => ({ message: error.message, data: error.data }),
  );

export const shareWrites = mutation(async (ctx, args) => {
  await add(ctx, args);
  const seenByQuery = await ctx.runQuery(internal.counters.internalGet, args);
  await Promise.all([1, 2, 3].map(() => ctx.runMutation(internal.counters.internalIncrement, args)));
  return { seenByQuery, seenByCaller: await read(ctx, args) };
});

export const writeEverywhereThenThrow = mutation(async (ctx, { name }) => {
  await ctx.runMutation(api.counters.increment, { name });
  await ctx.db.insert("items", { group: name });
  await ctx.db.insert("neverCommitted", {});
  throw new ConvexError({ undone: 1n });
});

export const recover = mutation(async (ctx, args) => {
  await add(ctx, args);
  const failure = await failureOf(ctx.runMutation(api.nested.writeEverywhereThenThrow, args));
  return { data: failure.data, value: await add(ctx, args) };
});

export const callQuery = query((ctx, { name, args }) => ctx.runQuery(name, args));

export const tryLimited = mutation((ctx, { kind, name, args, transactionLimits }) =>
  failureOf(ctx[kind](name, args, { transactionLimits })),
);

export const descend = query((ctx, { levels }) =>
  levels === 0 ? "bottom" : ctx.runQuery(api.nested.descend, { levels: levels - 1 }),
);

export const staleAndFresh = mutation(async (ctx, args) => {
  await add(ctx, args);
  return {
    stale: await ctx.runQuery(api.counters.get, args, { useStaleSnapshot: true }),
    fresh: await ctx.runQuery(api.counters.get, args),
  };
});

/** Reads a busy counter slowly, and notes what it saw and when that was committed. */
export const noteCounter = mutation(async (ctx, { name, useStaleSnapshot }) => {
  const seen = await ctx.runQuery(api.counters.get, { name }, { useStaleSnapshot });
  const start = performance.now();
  while (performance.now() - start < 100);
  await ctx.db.insert("items", { group: name, seen });
  return { seen, at: ctx.db.vars.commitTs };
});

export const stamp = mutation(async (ctx, { group }) => {
  const id = await ctx.db.insert("items", { group, rank: ctx.db.vars.commitTs });
  const last = await ctx.db
    .query("items")
    .withIndex("by_rank", (q) => q.eq("group", group))
    .order("desc")
    .first();
  return { id, at: ctx.db.vars.commitTs, snapshot: ctx.meta.getSnapshotTs(), sortsLast: last._id === id };
});

export const meta = mutation(async (ctx) => {
  const before = await ctx.meta.getTransactionMetrics();
  const id = await ctx.db.insert("items", { group: "meta" });
  await ctx.db.get(id);
  return {
    before,
    after: await ctx.meta.getTransactionMetrics(),
    function: await ctx.meta.getFunctionMetadata(),
    deployment: await ctx.meta.getDeploymentMetadata(),
    request: await ctx.meta.getRequestMetadata(),
  };
});
