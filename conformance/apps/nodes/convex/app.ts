import { api } from "./_generated/api";
import { action, mutation, query } from "./_generated/server";

export const release = query(() => ({ code: "first", greeting: process.env.GREETING ?? null }));

export const add = mutation((ctx, { topic }) => ctx.db.insert("notes", { topic }));

const about = (ctx, topic) => ctx.db.query("notes").filter((q) => q.eq(q.field("topic"), topic));
export const count = query(async (ctx, { topic }) => (await about(ctx, topic).collect()).length);
export const page = query((ctx, { topic, cursor }) => about(ctx, topic).paginate({ cursor, numItems: 2 }));

export const uploadUrl = mutation((ctx) => ctx.storage.generateUploadUrl());
export const fileUrl = query((ctx, { id }) => ctx.storage.getUrl(id));

export const addLater = mutation((ctx, { topic }) => ctx.scheduler.runAfter(0, api.app.add, { topic }));

export const addAfterFetch = action(async (ctx, { url, topic }) => {
  await fetch(url);
  await ctx.runMutation(api.app.add, { topic });
  return "finished";
});
