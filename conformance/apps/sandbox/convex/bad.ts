import { mutation, query } from "./_generated/server";

const behaviours = {
  endlessLoop() {
    for (;;);
  },
  async endlessMicrotasks() {
    for (;;) await null;
  },
  endlessRecursion() {
    const deeper = (depth) => deeper(depth + 1) + 1;
    return deeper(0);
  },
  growingArray() {
    const hoard = [];
    for (;;) hoard.push(new Array(10_000).fill(hoard.length));
  },
  hugeArray: () => new Array(1e9).fill(1.5).length,
  hugeSplit: () => "x".repeat(4e8).split("").length,
  hugeBuffer: () => new Uint8Array(2e9).fill(1).length,
  neverSettles: () => new Promise(() => {}),
  async unhandledRejection(ctx) {
    Promise.reject(new Error("nobody listens"));
    await ctx.db.query("rows").first();
  },
};

export const inMutation = mutation(async (ctx, { behaviour }) => {
  await ctx.db.insert("doomed", {});
  return await behaviours[behaviour](ctx);
});

export const inQuery = query((ctx, { behaviour }) => behaviours[behaviour](ctx));
