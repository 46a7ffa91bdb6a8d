import { mutation, query } from "./_generated/server";

export const callBack = mutation((ctx, { handle, args, delay }) =>
  ctx.scheduler.runAfter(delay, handle, args),
);
export const job = query((ctx, { id }) => ctx.db.system.get(id));
