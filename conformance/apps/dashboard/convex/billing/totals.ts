import { internalMutationGeneric, mutationGeneric as mutation, queryGeneric as query } from "convex/server";

export const get = query(async (ctx) => (await ctx.db.query("totals").first())?.value ?? 0);

export const raise = mutation(async (ctx) => {
  const total = await ctx.db.query("totals").first();
  if (total) await ctx.db.patch(total._id, { value: total.value + 1 });
  else await ctx.db.insert("totals", { value: 1 });
});

export const reconcile = internalMutationGeneric(() => null);
