import { api } from "./_generated/api";
import { mutation, query } from "./_generated/server";

export const now = query(() => Date.now());

export const clocks = mutation(async (ctx) => {
  const first = Date.now();
  const start = performance.now();
  while (performance.now() - start < 20);
  await ctx.db.query("rows").first();
  return [first, Date.now(), Date.parse(new Date().toISOString()), await ctx.runQuery(api.determinism.now)];
});

export const random = mutation(() => [Math.random(), Math.random(), crypto.randomUUID()]);

const attempts = {
  fetch: () => fetch(`${process.env.CONVEX_CLOUD_URL}/version`),
  setTimeout: () => new Promise((resolve) => setTimeout(resolve, 1)),
  generateKey: () => crypto.subtle.generateKey({ name: "AES-GCM", length: 128 }, true, ["encrypt"]),
};
const attempt = async (_, { what }) => {
  await attempts[what]();
};

export const attemptInQuery = query(attempt);
export const attemptInMutation = mutation(attempt);

export const whoAmI = query(async (ctx) => (await ctx.auth.getUserIdentity())?.subject ?? null);
export const whoAmINested = query((ctx) => ctx.runQuery(api.determinism.whoAmI));
export const refuseMe = query(async (ctx) => {
  throw new Error(`no entry for ${(await ctx.auth.getUserIdentity())?.subject}`);
});
