import { ConvexError } from "convex/values";
import { internalQuery, mutation, query } from "./_generated/server";

const subject = async (ctx) => (await ctx.auth.getUserIdentity())?.subject ?? null;

export const identity = query((ctx) => ctx.auth.getUserIdentity());
export const me = query(subject);
export const internalMe = internalQuery(subject);

export const visit = mutation(async (ctx, { place }) => {
  await ctx.db.insert("visits", { place });
  return await subject(ctx);
});

export const places = query(async (ctx) =>
  (await ctx.db.query("visits").collect()).map((visit) => visit.place),
);

export const sign = mutation((ctx, options) => ctx.auth.signJwt(options));

function spill(_, { fail }) {
  console.log("private log line");
  if (fail === "plain") throw new Error("private detail");
  if (fail === "data") throw new ConvexError({ shown: true });
}

export const spillInQuery = query(spill);
export const spillInMutation = mutation(spill);
