import { vOnCompleteArgs, Workpool } from "@convex-dev/workpool";
import { v } from "convex/values";
import { components, internal } from "./_generated/api";
import { internalAction, internalMutation, mutation } from "./_generated/server";

const pool = new Workpool(components.workpool, { maxParallelism: 3, logLevel: "ERROR" });
const reportTo = (topic) => ({ onComplete: internal.pool.completed, context: { topic } });

export const slow = internalAction({
  args: {},
  handler: async (ctx) => {
    await ctx.runMutation(internal.events.add, { topic: "running", detail: 1 });
    await new Promise((resolve) => setTimeout(resolve, 400));
    await ctx.runMutation(internal.events.add, { topic: "running", detail: -1 });
  },
});

export const completed = internalMutation({
  args: vOnCompleteArgs(v.object({ topic: v.string() })),
  handler: async (ctx, { context, result }) => {
    await ctx.db.insert("events", { topic: context.topic, detail: result });
  },
});

export const enqueueSlow = mutation({
  args: { count: v.number() },
  handler: async (ctx, { count }) => {
    for (let i = 0; i < count; i++) await pool.enqueueAction(ctx, internal.pool.slow, {}, reportTo("slow"));
  },
});

export const enqueueFlaky = mutation({
  args: { topic: v.string(), failures: v.number() },
  handler: (ctx, args) =>
    pool.enqueueAction(ctx, internal.events.flaky, args, {
      retry: { maxAttempts: 3, initialBackoffMs: 20, base: 2 },
      ...reportTo(`${args.topic} done`),
    }),
});

export const enqueueLater = mutation({
  args: {},
  handler: (ctx) =>
    pool.enqueueMutation(
      ctx,
      internal.events.add,
      { topic: "never", detail: null },
      { runAfter: 60_000, ...reportTo("later") },
    ),
});

export const cancel = mutation({ args: { id: v.string() }, handler: (ctx, { id }) => pool.cancel(ctx, id) });
