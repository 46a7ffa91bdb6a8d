import { createFunctionHandle } from "convex/server";
import { components, internal } from "./_generated/api";
import { mutation, query } from "./_generated/server";

export const viaWorker = mutation(async (ctx, { tag, delay }) =>
  ctx.runMutation(components.worker.lib.callBack, {
    handle: await createFunctionHandle(internal.jobs.mark),
    args: { tag },
    delay,
  }),
);

export const workerJob = query((ctx, args) => ctx.runQuery(components.worker.lib.job, args));
