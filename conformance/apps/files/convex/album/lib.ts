import { mutation, query } from "./_generated/server";

export const uploadUrl = mutation((ctx) => ctx.storage.generateUploadUrl());
export const url = query((ctx, { id }) => ctx.storage.getUrl(id));
