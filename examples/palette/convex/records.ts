import { v } from "convex/values";
import { literals } from "convex-helpers/validators";
import type { Doc, TableNames } from "./_generated/dataModel";
import { internalMutation, internalQuery, type QueryCtx } from "./_generated/server";
import { type Collection, collections, type PaletteRecord, type RecordPage } from "./collections";

const ID_ALPHABET = "abcdefghijklmnopqrstuvwxyz0123456789";
const PAGE_SIZE = 100;

const collection = literals(...collections);
const tableOf = (name: Collection): TableNames => `palette_${name}`;

const toRecord = ({ _id, _creationTime, sid, ...fields }: Doc<TableNames>): PaletteRecord => ({
  id: sid,
  ...fields,
});

const find = (ctx: QueryCtx, name: Collection, id: string): Promise<Doc<TableNames> | null> =>
  ctx.db
    .query(tableOf(name))
    .withIndex("by_sid", (q) => q.eq("sid", id))
    .unique();

async function unusedId(ctx: QueryCtx, name: Collection): Promise<string> {
  const id = Array.from(
    { length: 8 },
    () => ID_ALPHABET[Math.floor(Math.random() * ID_ALPHABET.length)],
  ).join("");
  return (await find(ctx, name, id)) ? unusedId(ctx, name) : id;
}

export const list = internalQuery({
  args: { collection, after: v.string() },
  handler: async (ctx, args): Promise<RecordPage> => {
    const page = await ctx.db
      .query(tableOf(args.collection))
      .withIndex("by_sid", (q) => q.gt("sid", args.after))
      .take(PAGE_SIZE);
    return { records: page.map(toRecord), nextCursor: page[PAGE_SIZE - 1]?.sid ?? null };
  },
});

export const get = internalQuery({
  args: { collection, id: v.string() },
  handler: async (ctx, args): Promise<PaletteRecord | null> => {
    const stored = await find(ctx, args.collection, args.id);
    return stored && toRecord(stored);
  },
});

/** Creates or replaces; without an id, creates under a new one. The schema checks the fields. */
export const put = internalMutation({
  args: { collection, id: v.optional(v.string()), fields: v.any() },
  handler: async (ctx, args): Promise<PaletteRecord> => {
    const sid = args.id ?? (await unusedId(ctx, args.collection));
    const stored = await find(ctx, args.collection, sid);
    if (stored) await ctx.db.replace(stored._id, { ...args.fields, sid });
    else await ctx.db.insert(tableOf(args.collection), { ...args.fields, sid });
    return { id: sid, ...args.fields };
  },
});

export const remove = internalMutation({
  args: { collection, id: v.string() },
  handler: async (ctx, args): Promise<PaletteRecord | null> => {
    const stored = await find(ctx, args.collection, args.id);
    if (stored) await ctx.db.delete(stored._id);
    return stored && toRecord(stored);
  },
});
