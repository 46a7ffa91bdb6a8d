import { CRPCError, initCRPC } from "better-convex/server";
import { z } from "zod";
import { api } from "./_generated/api";

const c = initCRPC.create();

export const record = c.mutation
  .input(z.object({ amount: z.number().positive() }))
  .mutation(async ({ ctx, input }) => {
    if (input.amount > 100) throw new CRPCError({ code: "FORBIDDEN", message: "Too much" });
    await ctx.db.insert("events", { topic: "amounts", detail: input.amount });
    return null;
  });

export const total = c.query
  .use(({ ctx, next }) => next({ ctx: { ...ctx, topic: "amounts" } }))
  .output(z.number())
  .query(async ({ ctx }) =>
    (await ctx.runQuery(api.events.list, { topic: ctx.topic })).reduce((sum, amount) => sum + amount, 0),
  );

export const router = c.router({
  record: c.httpAction
    .post("/rpc/amounts")
    .input(z.object({ amount: z.number() }))
    .mutation(async ({ ctx, input }) => {
      await ctx.runMutation(api.procedures.record, input);
      return { total: await ctx.runQuery(api.procedures.total, {}) };
    }),
});
