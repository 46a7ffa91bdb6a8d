"use node";
import { gzipSync } from "node:zlib";
import { ConvexError } from "convex/values";
import { WebSocket } from "ws";
import { api } from "./_generated/api";
import { action } from "./_generated/server";

export const compress = action((_, { text }) => gzipSync(text).toString("base64"));
export const external = action(() => WebSocket.CLOSED);
export const environment = action(() => JSON.stringify(process.env));
export const exit = action(() => process.exit(3));

export const note = action(async (ctx, { text }) => {
  await ctx.runMutation(api.notes.add, { text });
  return ctx.runQuery(api.notes.texts);
});

export const noteLater = action((ctx, args) => ctx.scheduler.runAfter(0, api.node.note, args));

export const files = action(async (ctx, { size }) => {
  const bytes = Buffer.alloc(size, "some bytes");
  const id = await ctx.storage.store(new Blob([bytes], { type: "text/plain" }));
  const blob = await ctx.storage.get(id);
  const same = bytes.equals(Buffer.from(await blob.arrayBuffer()));
  const url = await ctx.storage.getUrl(id);
  await ctx.storage.delete(id);
  return { same, type: blob.type, url, afterDelete: await ctx.storage.get(id) };
});

export const logThenThrow = action(() => {
  console.log("from node", { n: 1 });
  console.error("trouble");
  throw new ConvexError({ code: 7n });
});
