import { action, mutation } from "./_generated/server";
import { text, vector } from "./data.ts";

export const fill = mutation(async (ctx, { table, from, count }) => {
  const ids = [];
  for (let number = from; number < from + count; number++)
    ids.push(
      await ctx.db.insert(table, table === "points" ? { at: vector(number) } : { body: text(number) }),
    );
  return ids;
});

/** A mutation, though it writes nothing: a query is cached, and its clock stands still. */
export const find = mutation(async (ctx, { table, term }) => {
  const start = performance.now();
  const found = await ctx.db
    .query(table)
    .withSearchIndex("text", (q) => q.search("body", term))
    .take(10);
  return { millis: performance.now() - start, bodies: found.map((row) => row.body) };
});

export const nearest = action(async (ctx, { vectors }) => {
  const answers = [];
  for (const each of vectors) {
    const start = performance.now();
    const found = await ctx.vectorSearch("points", "near", { vector: each, limit: 10 });
    answers.push({ millis: performance.now() - start, ids: found.map((row) => row._id) });
  }
  return answers;
});
