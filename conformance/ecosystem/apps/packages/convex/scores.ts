import { TableAggregate } from "@convex-dev/aggregate";
import { Migrations } from "@convex-dev/migrations";
import { v } from "convex/values";
import { components, internal } from "./_generated/api";
import { mutation, query } from "./_generated/server";
import schema from "./schema";

const ranking = new TableAggregate(components.aggregate, {
  sortKey: (score) => score.points,
  sumValue: (score) => score.points,
});
const migrations = new Migrations(components.migrations, { schema });

export const add = mutation({
  args: { points: v.number() },
  handler: async (ctx, score) => {
    const id = await ctx.db.insert("scores", score);
    await ranking.insert(ctx, await ctx.db.get(id));
    return id;
  },
});

export const remove = mutation({
  args: { id: v.id("scores") },
  handler: async (ctx, { id }) => {
    await ranking.delete(ctx, await ctx.db.get(id));
    await ctx.db.delete(id);
  },
});

export const summary = query(async (ctx) => ({
  count: await ranking.count(ctx),
  sum: await ranking.sum(ctx),
  highest: (await ranking.max(ctx))?.key ?? null,
  belowTen: await ranking.count(ctx, { bounds: { upper: { key: 10, inclusive: false } } }),
}));

export const all = query((ctx) => ctx.db.query("scores").collect());

export const addDoubled = migrations.define({
  table: "scores",
  batchSize: 7,
  migrateOne: (_ctx, score) => ({ doubled: score.points * 2 }),
});

export const migrate = mutation((ctx) => migrations.runOne(ctx, internal.scores.addDoubled));

export const migration = query(
  async (ctx) => (await migrations.getStatus(ctx, { migrations: [internal.scores.addDoubled] }))[0],
);
