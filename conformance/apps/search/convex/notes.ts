import { mutation, query } from "./_generated/server";

/** `where` holds pairs of a filter field and, unless it is to be missing, its value. */
function matches(ctx, { table = "notes", index = "text", field = "body", text, group, where = [], even }) {
  const found = ctx.db.query(table).withSearchIndex(index, (q) => {
    const conditions = group === undefined ? where : [["group", group], ...where];
    return conditions.reduce((so, [name, value]) => so.eq(name, value), q.search(field, text));
  });
  return even ? found.filter((q) => q.eq(q.mod(q.field("rank"), 2), 0)) : found;
}

async function bodies(ctx, args) {
  const found = matches(ctx, args);
  return (await (args.take ? found.take(args.take) : found.collect())).map((note) => note.body);
}

export const find = query(bodies);

/** Each run gives another result, so that every rerun reaches the subscriber. */
export const findWithRun = query(async (ctx, args) => ({
  bodies: await bodies(ctx, args),
  run: Math.random(),
}));

export const page = query((ctx, args) => matches(ctx, args).paginate(args.paginationOpts));

export const readUntil = query(async (ctx, args) => {
  let count = 0;
  for await (const _ of matches(ctx, args)) if (++count === args.count) break;
  return count;
});

export const get = query((ctx, { id }) => ctx.db.get(id));

export const add = mutation((ctx, { table = "notes", values }) =>
  Promise.all(values.map((value) => ctx.db.insert(table, value))),
);

export const patch = mutation((ctx, { id, value }) => ctx.db.patch(id, value));

export const remove = mutation((ctx, { id }) => ctx.db.delete(id));

/** Makes each change, and after each gives what the search finds and all that the group holds. */
export const changeAndFind = mutation(async (ctx, { group, steps }) => {
  const all = async () => (await ctx.db.query("notes").collect()).filter((note) => note.group === group);
  const seen = [];
  for (const { kind, target, body, text } of steps) {
    const notes = await all();
    const chosen = notes[target % notes.length];
    if (kind === "insert" || !chosen) await ctx.db.insert("notes", { group, body });
    else if (kind === "patch") await ctx.db.patch(chosen._id, { body });
    else await ctx.db.delete(chosen._id);
    seen.push({ found: await bodies(ctx, { group, text }), held: (await all()).map((note) => note.body) });
  }
  return seen;
});

export const addUnlessFound = mutation(async (ctx, { group, text }) => {
  if (await matches(ctx, { group, text }).first()) return false;
  // Keeps the transaction open, so that rivals overlap.
  for (const start = performance.now(); performance.now() - start < 15; );
  await ctx.db.insert("notes", { group, body: `about ${text}` });
  return true;
});
