import type { GenericDocument } from "convex/server";
import { ConvexError, type GenericId, type Infer, v } from "convex/values";
import { type MutationCtx, mutation, type QueryCtx, query } from "./_generated/server";
import { tables } from "./configuration";

const state = v.object({
  sliders: v.record(v.string(), v.number()),
  toggles: v.record(v.string(), v.boolean()),
});

export type ViewState = Infer<typeof state>;
export type View = { state: ViewState; points: number[] };

type Row<Fields> = Fields & { _id: GenericId<string> };

// Only a schema can declare an index, so this scans: fine for a team, not for a crowd.
const rowOf = <Fields>(ctx: QueryCtx, table: string, user: string): Promise<Row<Fields> | null> =>
  ctx.db
    .query(table)
    .filter((q) => q.eq(q.field("user"), user))
    .first();

async function upsert(ctx: MutationCtx, table: string, user: string, fields: GenericDocument): Promise<void> {
  const existing = await rowOf(ctx, table, user);
  if (existing) await ctx.db.patch(existing._id, fields);
  else await ctx.db.insert(table, { user, ...fields });
}

export const load = query({
  args: { user: v.string() },
  handler: async (ctx, { user }): Promise<View | null> => {
    const controls = await rowOf<Pick<View, "state">>(ctx, tables.state, user);
    const data = await rowOf<Pick<View, "points">>(ctx, tables.data, user);
    return controls && data && { state: controls.state, points: data.points };
  },
});

export const save = mutation({
  args: { user: v.string(), state, points: v.array(v.number()) },
  handler: async (ctx, { user, state, points }): Promise<void> => {
    if (user.length < 1 || user.length > 60) throw new ConvexError("A name has 1 to 60 characters.");
    await upsert(ctx, tables.state, user, { state });
    await upsert(ctx, tables.data, user, { points });
  },
});
