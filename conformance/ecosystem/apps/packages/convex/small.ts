import { ActionRetrier } from "@convex-dev/action-retrier";
import { Crons } from "@convex-dev/crons";
import { Presence } from "@convex-dev/presence";
import { HOUR, RateLimiter } from "@convex-dev/rate-limiter";
import { ShardedCounter } from "@convex-dev/sharded-counter";
import { components, internal } from "./_generated/api";
import { mutation, query } from "./_generated/server";

const limiter = new RateLimiter(components.rateLimiter, {
  send: { kind: "token bucket", rate: 5, period: HOUR },
});
export const send = mutation((ctx, args) => limiter.limit(ctx, "send", args));

const counter = new ShardedCounter(components.shardedCounter);
export const like = mutation((ctx) => counter.inc(ctx, "likes"));
export const likes = query((ctx) => counter.count(ctx, "likes"));

const retrier = new ActionRetrier(components.actionRetrier, { initialBackoffMs: 20, logLevel: "ERROR" });
export const retry = mutation((ctx, args) => retrier.run(ctx, internal.events.flaky, args));
export const retryStatus = query((ctx, { id }) => retrier.status(ctx, id));

const crons = new Crons(components.crons);
export const startTicking = mutation((ctx) =>
  crons.register(
    ctx,
    { kind: "interval", ms: 1000 },
    internal.events.add,
    { topic: "tick", detail: 1 },
    "tick",
  ),
);
export const stopTicking = mutation((ctx) => crons.delete(ctx, { name: "tick" }));
export const cronNames = query(async (ctx) => (await crons.list(ctx)).map((cron) => cron.name));

const presence = new Presence(components.presence);
export const heartbeat = mutation((ctx, { user, interval }) =>
  presence.heartbeat(ctx, "lobby", user, `${user}'s tab`, interval),
);
export const leave = mutation((ctx, { sessionToken }) => presence.disconnect(ctx, sessionToken));
export const online = query(async (ctx, { roomToken }) =>
  (await presence.list(ctx, roomToken))
    .filter((user) => user.online)
    .map((user) => user.userId)
    .sort(),
);
