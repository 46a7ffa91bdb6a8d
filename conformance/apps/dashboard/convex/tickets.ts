import { anyApi, mutationGeneric as mutation, queryGeneric as query } from "convex/server";
import { v } from "convex/values";

export const greet = query({
  args: { greeting: v.string() },
  handler: async (ctx, { greeting }) =>
    `${greeting}, ${(await ctx.auth.getUserIdentity())?.name ?? "stranger"}`,
});

export const say = mutation({ args: { text: v.string() }, handler: (_, { text }) => console.warn(text) });

export const escalate = mutation(() => {
  throw new Error("Nobody is on call");
});

export const remindLater = mutation((ctx) =>
  ctx.scheduler.runAfter(3_600_000, anyApi.tickets.say, { text: "Due" }),
);
