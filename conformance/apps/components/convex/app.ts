import { createFunctionHandle, type FunctionReference } from "convex/server";
import { ConvexError, v } from "convex/values";
import { components, internal } from "./_generated/api";
import { action, internalMutation, mutation, query } from "./_generated/server";

const side = v.union(v.literal("left"), v.literal("right"));

export const add = mutation({
  args: { side, amount: v.number() },
  handler: (ctx, { side, amount }): Promise<number> =>
    ctx.runMutation(components[side].count.add, { amount }),
});

export const totals = query({
  args: {},
  handler: async (ctx) => ({
    left: await ctx.runQuery(components.left.count.total, {}),
    right: await ctx.runQuery(components.right.count.total, {}),
  }),
});

export const addThenFail = mutation({
  args: {},
  handler: async (ctx) => {
    await ctx.runMutation(components.left.count.add, { amount: 1000 });
    throw new Error("The caller failed");
  },
});

export const survive = mutation({
  args: {},
  handler: async (ctx) => {
    await ctx.db.insert("counts", { note: "survived" });
    try {
      return await ctx.runMutation(components.left.count.add, { amount: -1000 });
    } catch (error) {
      return error instanceof ConvexError ? error.data : null;
    }
  },
});

export const note = internalMutation({
  args: { note: v.string() },
  handler: async (ctx, fields) => {
    await ctx.db.insert("counts", fields);
  },
});

export const notes = query({
  args: {},
  handler: async (ctx) => (await ctx.db.query("counts").collect()).map((row) => row.note),
});

export const listen = mutation({
  args: {},
  handler: async (ctx): Promise<null> =>
    ctx.runMutation(components.right.count.listen, { handle: await createFunctionHandle(internal.app.note) }),
});

export const notify = mutation({
  args: {},
  handler: (ctx): Promise<null> => ctx.runMutation(components.right.count.notify, {}),
});

export const describe = query({
  args: { side },
  handler: (ctx, { side }) => {
    Object.assign(globalThis, { setByApp: true });
    return ctx.runQuery(components[side].count.describe, {});
  },
});

export const storeFile = action({
  args: { text: v.string() },
  handler: async (ctx, args): Promise<{ url: string | null; urlInApp: string | null }> => {
    const { id, url } = await ctx.runAction(components.left.files.store, args);
    return { url, urlInApp: await ctx.storage.getUrl(id) };
  },
});

export const reach = query({
  args: { path: v.array(v.string()) },
  handler: (ctx, { path }) => {
    // Walks past the types, which hide what a parent must not reach.
    const target = path.reduce<object>((node, step) => Reflect.get(node, step), components);
    return ctx.runQuery(target as FunctionReference<"query">, {});
  },
});
