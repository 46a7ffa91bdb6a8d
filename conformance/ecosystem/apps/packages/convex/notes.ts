import { customCtx, customMutation, customQuery } from "convex-helpers/server/customFunctions";
import { paginator } from "convex-helpers/server/pagination";
import { wrapDatabaseReader, wrapDatabaseWriter } from "convex-helpers/server/rowLevelSecurity";
import { Triggers } from "convex-helpers/server/triggers";
import { zCustomMutation } from "convex-helpers/server/zod4";
import { z } from "zod";
import { mutation, query } from "./_generated/server";
import schema from "./schema";

const triggers = new Triggers();
triggers.register("notes", async (ctx, change) => {
  if (change.newDoc?.text === "forbidden") throw new Error("A trigger refused the note");
  await ctx.db.insert("events", { topic: "note changes", detail: change.operation });
});

async function secured(ctx, wrap) {
  const user = (await ctx.auth.getUserIdentity())?.subject;
  const isOwner = async (_ctx, note) => note.owner === user;
  return { user, db: wrap(ctx, ctx.db, { notes: { read: isOwner, modify: isOwner } }) };
}

const userQuery = customQuery(
  query,
  customCtx((ctx) => secured(ctx, wrapDatabaseReader)),
);
const userMutation = zCustomMutation(
  customMutation(mutation, customCtx(triggers.wrapDB)),
  customCtx((ctx) => secured(ctx, wrapDatabaseWriter)),
);

export const add = userMutation({
  args: { text: z.string().min(2) },
  handler: (ctx, { text }) => ctx.db.insert("notes", { owner: ctx.user, text }),
});

export const remove = userMutation({ args: { id: z.string() }, handler: (ctx, { id }) => ctx.db.delete(id) });

export const mine = userQuery({
  args: {},
  handler: async (ctx) => (await ctx.db.query("notes").collect()).map((note) => note.text),
});

export const page = query((ctx, { owner, cursor }) =>
  paginator(ctx.db, schema)
    .query("notes")
    .withIndex("by_owner", (q) => q.eq("owner", owner))
    .paginate({ cursor, numItems: 2 }),
);
