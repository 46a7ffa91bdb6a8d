import { api } from "./_generated/api";
import { mutation, query } from "./_generated/server";

let calls = 0;
const loadedAt = Date.now();
const loadedRandom = Math.random();

function touch() {
  const found = { calls: ++calls, global: globalThis.left ?? null, prototype: [].left ?? null };
  globalThis.left = "behind";
  Array.prototype.left = "behind";
  return found;
}

export const inQuery = query(touch);
export const inMutation = mutation(touch);
export const nested = mutation(async (ctx) => [
  touch(),
  await ctx.runMutation(api.state.inMutation),
  await ctx.runQuery(api.state.inQuery),
]);

export const atLoad = mutation(() => ({ loadedAt, loadedRandom }));
