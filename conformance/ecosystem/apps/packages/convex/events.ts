import { v } from "convex/values";
import { internal } from "./_generated/api";
import { internalAction, internalMutation, query } from "./_generated/server";

const inTopic = (ctx, topic) =>
  ctx.db
    .query("events")
    .withIndex("by_topic", (q) => q.eq("topic", topic))
    .collect();

export const list = query({
  args: { topic: v.string() },
  handler: async (ctx, { topic }) => (await inTopic(ctx, topic)).map((event) => event.detail),
});

/** Returns how many events the topic now has. */
export const add = internalMutation({
  args: { topic: v.string(), detail: v.any() },
  handler: async (ctx, event) => {
    await ctx.db.insert("events", event);
    return (await inTopic(ctx, event.topic)).length;
  },
});

export const flaky = internalAction({
  args: { topic: v.string(), failures: v.number() },
  handler: async (ctx, { topic, failures }) => {
    const attempt = await ctx.runMutation(internal.events.add, { topic, detail: "attempt" });
    if (attempt <= failures) throw new Error(`attempt ${attempt} failed`);
    return attempt;
  },
});
