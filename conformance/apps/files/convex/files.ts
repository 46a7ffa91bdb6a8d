import { components } from "./_generated/api";
import { action, mutation, query } from "./_generated/server";

export const uploadUrl = mutation((ctx) => ctx.storage.generateUploadUrl());
export const url = query((ctx, { id }) => ctx.storage.getUrl(id));
export const row = query((ctx, { id }) => ctx.db.system.get(id));
export const metadata = query((ctx, { id }) => ctx.storage.getMetadata(id));
export const ids = query(async (ctx) =>
  (await ctx.db.system.query("_storage").collect()).map((row) => row._id),
);

export const albumUploadUrl = mutation((ctx) => ctx.runMutation(components.album.lib.uploadUrl, {}));
export const albumUrl = query((ctx, args) => ctx.runQuery(components.album.lib.url, args));

async function remove(ctx, { id, thenThrow }) {
  await ctx.storage.delete(id);
  if (thenThrow) throw new Error("changed my mind");
}

async function store(ctx, { text, repeat = 1, type, sha256, thenThrow }) {
  const id = await ctx.storage.store(new Blob([text.repeat(repeat)], { type }), { sha256 });
  if (thenThrow) throw new Error("changed my mind");
  return id;
}

async function read(ctx, { id }) {
  const blob = await ctx.storage.get(id);
  return blob && { text: await blob.text(), type: blob.type };
}

export const mutationDelete = mutation(remove);
export const mutationStore = mutation(store);
export const mutationRead = mutation(read);
export const actionDelete = action(remove);
export const actionStore = action(store);
export const actionRead = action(read);

export const storeReadDelete = mutation(async (ctx, args) => {
  const id = await store(ctx, args);
  const seen = await read(ctx, { id });
  await remove(ctx, { id });
  return [seen, await read(ctx, { id })];
});

export const storeMany = mutation(async (ctx, { count }) => {
  for (let n = 0; n < count; n++) await store(ctx, { text: "x" });
});
