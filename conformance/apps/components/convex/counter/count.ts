import type { FunctionHandle } from "convex/server";
import { ConvexError, v } from "convex/values";
import { components } from "./_generated/api";
import { internalMutation, internalQuery, mutation, type QueryCtx, query } from "./_generated/server";

const sum = async (ctx: Pick<QueryCtx, "db">) =>
  (await ctx.db.query("counts").collect()).reduce((total, row) => total + row.amount, 0);

export const add = mutation({
  args: { amount: v.number() },
  returns: v.number(),
  handler: async (ctx, { amount }) => {
    await ctx.db.insert("counts", { amount });
    await ctx.runMutation(components.audit.log.append, { amount });
    if (amount < 0) throw new ConvexError({ refused: amount });
    return sum(ctx);
  },
});

export const total = query({ args: {}, returns: v.number(), handler: sum });

export const secret = internalQuery({ args: {}, handler: () => "secret" });

export const page = query({
  args: {},
  handler: (ctx) => ctx.db.query("counts").paginate({ cursor: null, numItems: 1 }),
});

export const describe = query({
  args: {},
  handler: async (ctx) => ({
    label: process.env.LABEL,
    appLabel: process.env.APP_LABEL ?? null,
    site: process.env.CONVEX_SITE_URL,
    seesAppGlobals: "setByApp" in globalThis,
    path: (await ctx.meta.getFunctionMetadata()).componentPath,
    ticks: (await ctx.db.query("ticks").collect()).length,
    jobs: (await ctx.db.system.query("_scheduled_functions").collect()).length,
  }),
});

export const listen = mutation({
  args: { handle: v.string() },
  returns: v.null(),
  handler: async (ctx, listener) => {
    await ctx.db.insert("listeners", listener);
  },
});

export const notify = mutation({
  args: {},
  returns: v.null(),
  handler: async (ctx) => {
    for (const listener of await ctx.db.query("listeners").collect()) {
      const handle = listener.handle as FunctionHandle<"mutation">;
      await ctx.runMutation(handle, { note: "called" });
      await ctx.scheduler.runAfter(0, handle, { note: "scheduled" });
    }
  },
});

export const tick = internalMutation({
  args: {},
  handler: async (ctx) => {
    await ctx.db.insert("ticks", {});
  },
});
