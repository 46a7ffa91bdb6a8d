import { api, components } from "./_generated/api";
import { mutation, query } from "./_generated/server";

export const all = query((ctx, { table }) => ctx.db.query(table).collect());
export const insert = mutation((ctx, { table, fields }) => ctx.db.insert(table, fields));

export const named = query((ctx, { name }) =>
  ctx.db
    .query("users")
    .withIndex("by_name", (q) => q.eq("name", name))
    .collect(),
);

export const search = query(async (ctx, { text }) => {
  const found = await ctx.db
    .query("users")
    .withSearchIndex("names", (q) => q.search("name", text))
    .collect();
  return found.map((user) => user.name);
});

const tallyOf = (ctx, key) =>
  ctx.db
    .query("tallies")
    .withIndex("by_key", (q) => q.eq("key", key))
    .unique();

export const tally = query(async (ctx, { key }) => (await tallyOf(ctx, key))?.count ?? 0);

/** As text, because an array may not be this long. */
export const counts = query(async (ctx) =>
  JSON.stringify((await ctx.db.query("tallies").collect()).map(({ key, count }) => [key, count])),
);

export const bump = mutation(async (ctx, { key }) => {
  const row = await tallyOf(ctx, key);
  await (row ? ctx.db.patch(row._id, { count: row.count + 1 }) : ctx.db.insert("tallies", { key, count: 1 }));
});

export const forget = mutation(async (ctx, { key }) => ctx.db.delete((await tallyOf(ctx, key))._id));

export const bumpLater = mutation((ctx, { key, delay }) =>
  ctx.scheduler.runAfter(delay, api.data.bump, { key }),
);
export const jobs = query((ctx) => ctx.db.system.query("_scheduled_functions").collect());

/** Keeps two tables the same size, which any snapshot from one moment shows. */
export const addPair = mutation(async (ctx) => {
  await ctx.db.insert("pairFirsts", {});
  await ctx.db.insert("pairSeconds", {});
});

export const variable = query((_, { name }) => process.env[name] ?? null);

export const whoAmI = query(async (ctx) => {
  console.log("asked who I am");
  return (await ctx.auth.getUserIdentity())?.name ?? null;
});

export const uploadUrl = mutation((ctx) => ctx.storage.generateUploadUrl());
export const fileUrl = query((ctx, { id }) => ctx.storage.getUrl(id));
export const photoUploadUrl = mutation((ctx) => ctx.runMutation(components.album.photos.uploadUrl, {}));
export const addPhoto = mutation((ctx, { file }) => ctx.runMutation(components.album.photos.add, { file }));
export const photoUrls = query((ctx) => ctx.runQuery(components.album.photos.urls, {}));
