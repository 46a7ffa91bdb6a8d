import { mutation, query } from "./_generated/server";

export const uploadUrl = mutation((ctx) => ctx.storage.generateUploadUrl());
export const add = mutation((ctx, { file }) => ctx.db.insert("photos", { file }));
export const urls = query(async (ctx) =>
  Promise.all((await ctx.db.query("photos").collect()).map((photo) => ctx.storage.getUrl(photo.file))),
);
