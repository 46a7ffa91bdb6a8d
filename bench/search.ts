// Text latency at two table sizes, and HNSW against an exact scan. docs/search.md has the method.
import assert from "node:assert/strict";
import { availableParallelism, loadavg } from "node:os";
import { join } from "node:path";
import { newDeployment } from "../conformance/harness/deployment.ts";
import { eventually, Hull } from "../conformance/harness/index.ts";
import {
  DIMENSIONS,
  HOLDERS_OF_A_RARE_TERM,
  RARE_TERMS,
  rareTerm,
  vector,
  word,
} from "./apps/search/convex/data.ts";

const SIZES = { small: 10_000, large: 100_000, points: 100_000 };
const BATCH = 500;
const QUERIES = 200;
const MERGE_PATIENCE_MS = 30 * 60_000;
const server = { heap: "1g", fullSpeed: true };

type Table = keyof typeof SIZES;
type Answer = { millis: number; ids: string[] };

const hull = new Hull(await newDeployment(), server);
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
const ms = (millis: number) => `${millis.toFixed(2)} ms`;
const load = () => `load ${loadavg()[0]?.toFixed(1)} on ${availableParallelism()} cores`;

function judge(met: boolean): string {
  if (!met) process.exitCode = 1;
  return met ? "met" : "MISSED";
}

async function call<T>(kind: string, name: string, args: object): Promise<T> {
  const response = await hull.post(`/api/${kind}`, { path: `search:${name}`, args, format: "json" });
  const reply = (await response.json()) as { status?: string; value: T };
  assert.equal(reply.status, "success", JSON.stringify(reply));
  return reply.value;
}

async function metric(name: string): Promise<number> {
  const response = await fetch(`${hull.url}/metrics`, { headers: hull.adminHeaders });
  return Number(new RegExp(`^${name}\\S* (\\S+)$`, "m").exec(await response.text())?.[1]);
}

/** Writes a table's documents, and waits until they are indexed and no merge is left. */
async function fill(table: Table): Promise<string[]> {
  const start = performance.now();
  const seconds = () => `${((performance.now() - start) / 1000).toFixed(0)} s`;
  const expected = (await metric("hull_search_indexed_total")) + SIZES[table];
  const ids: string[] = [];
  while (ids.length < SIZES[table])
    ids.push(...(await call<string[]>("mutation", "fill", { table, from: ids.length, count: BATCH })));
  const written = seconds();
  let quietSince = performance.now();
  await eventually(async () => {
    if ((await metric("hull_search_indexed_total")) < expected || (await metric("hull_search_merging")) > 0)
      quietSince = performance.now();
    return performance.now() - quietSince > 2000;
  }, MERGE_PATIENCE_MS);
  console.log(`${table}: ${ids.length} documents written in ${written}, merged after ${seconds()}`);
  return ids;
}

/** The two tables take turns, so that a change in the machine's load hits both alike. */
async function textLatency(name: string, termOf: (at: number) => string, matches: number): Promise<number> {
  const times = {
    small: { inside: [] as number[], whole: [] as number[] },
    large: { inside: [] as number[], whole: [] as number[] },
  };
  for (let at = 0; at < 2 * QUERIES; at++) {
    for (const table of ["small", "large"] as const) {
      const term = termOf(at);
      const start = performance.now();
      const found = await call<{ millis: number; bodies: string[] }>("mutation", "find", { table, term });
      const whole = performance.now() - start;
      assert.equal(found.bodies.filter((body) => body.includes(term)).length, matches);
      if (at < QUERIES) continue;
      times[table].inside.push(found.millis);
      times[table].whole.push(whole);
    }
  }
  const [small, large] = [median(times.small.inside), median(times.large.inside)];
  console.log(
    `${name}: ${ms(small)} at 10,000, ${ms(large)} at 100,000, ratio ${(large / small).toFixed(2)};`,
    `whole request ${ms(median(times.small.whole))} and ${ms(median(times.large.whole))} (${load()})`,
  );
  return large / small;
}

/** The numbers of each query's ten nearest points, worked out here in double precision. */
function trueNearest(queries: number[][]): number[][] {
  const best = queries.map(() => [] as { number: number; score: number }[]);
  const targets = queries.map((query) => Float64Array.from(query));
  for (let number = 0; number < SIZES.points; number++) {
    const point = Float64Array.from(vector(number));
    const length = Math.hypot(...point);
    for (const [at, target] of targets.entries()) {
      let score = 0;
      for (let axis = 0; axis < DIMENSIONS; axis++) score += (point[axis] ?? 0) * (target[axis] ?? 0);
      score /= length;
      const kept = best[at] ?? [];
      if (score > (kept[9]?.score ?? Number.NEGATIVE_INFINITY))
        best[at] = [...kept, { number, score }].sort((a, b) => b.score - a.score).slice(0, 10);
    }
  }
  return best.map((kept) => kept.map(({ number }) => number));
}

/** Warms up on other vectors than the measured ones. */
async function vectorSearches(name: string, queries: number[][], truth: Set<string>[], warmUps: number) {
  for (let done = 0; done < warmUps; done += QUERIES)
    await call("action", "nearest", { vectors: unseenVectors(QUERIES + done) });
  const answers = await call<Answer[]>("action", "nearest", { vectors: queries });
  const hits = answers.flatMap((answer, at) => answer.ids.filter((id) => truth[at]?.has(id)));
  const onNode: number[] = [];
  for (const query of queries) {
    const before = await metric("hull_search_duration_seconds_sum");
    await call("action", "nearest", { vectors: [query] });
    onNode.push(1000 * ((await metric("hull_search_duration_seconds_sum")) - before));
  }
  const recall = hits.length / (10 * QUERIES);
  const [millis, inAction] = [median(onNode), median(answers.map((answer) => answer.millis))];
  console.log(
    `${name}: recall@10 ${recall.toFixed(3)}, ${ms(millis)} on the node, ${ms(inAction)} in an action (${load()})`,
  );
  return { recall, inAction };
}

function unseenVectors(from: number): number[][] {
  return Array.from({ length: QUERIES }, (_, at) => vector(SIZES.points + from + at));
}

async function measureText() {
  await fill("small");
  await fill("large");
  await textLatency("Commonest word", () => word(1), 10);
  await textLatency("Prefix of 1,111 words", () => "w2", 10);
  const ratio = await textLatency("Rare term", (at) => rareTerm(at % RARE_TERMS), HOLDERS_OF_A_RARE_TERM);
  console.log(`A rare term takes at most 3 times as long: ${judge(ratio <= 3)}`);
}

async function measureVectors() {
  const queries = unseenVectors(0);
  const nearest = trueNearest(queries);
  const ids = await fill("points");
  const truth = nearest.map((numbers) => new Set(numbers.map((number) => ids[number] ?? "")));
  const graph = await vectorSearches("HNSW", queries, truth, 15 * QUERIES);
  await hull.restart({ ...server, env: { HULL_EXACT_VECTORS: `${SIZES.points}` } });
  const exact = await vectorSearches("Exact scan", queries, truth, 3 * QUERIES);
  assert.ok(exact.recall > 0.999, "The exact scan must find the true neighbours");
  const speedUp = exact.inAction / graph.inAction;
  console.log(`Recall of at least 0.95: ${judge(graph.recall >= 0.95)}`);
  console.log(`At least 10 times as fast in an action (${speedUp.toFixed(1)}): ${judge(speedUp >= 10)}`);
}

const [part = "both"] = process.argv.slice(2);
try {
  assert.ok(["both", "text", "vectors"].includes(part), "Usage: search.ts [text|vectors]");
  await hull.start();
  await hull.deploy(join(import.meta.dirname, "apps/search"));
  await eventually(async () => (await metric("hull_search_indexed_total")) === 0);
  if (part !== "vectors") await measureText();
  if (part !== "text") await measureVectors();
} finally {
  await hull.close();
}
