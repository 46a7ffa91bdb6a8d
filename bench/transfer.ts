// A million documents through `convex import` and `convex export`. docs/migrating-from-convex.md has the method.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, statSync } from "node:fs";
import { availableParallelism, loadavg } from "node:os";
import { newDeployment } from "../conformance/harness/deployment.ts";
import { Hull, hullCommand } from "../conformance/harness/index.ts";
import { unzip } from "../conformance/harness/zip.ts";

const DOCUMENTS = Number(process.argv[2] ?? 1_000_000);
const CHUNK = 10_000;

const hull = new Hull(await newDeployment(), { heap: "512m", fullSpeed: true });

async function timed(step: string, work: () => Promise<unknown>): Promise<void> {
  const start = performance.now();
  await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(`${step}: ${seconds} s (load ${loadavg()[0]?.toFixed(1)} on ${availableParallelism()} cores)`);
}

async function command(...args: string[]): Promise<void> {
  const { code, output } = await hullCommand([...args, "--url", hull.url], {
    env: { HULL_ADMIN_KEY: hull.adminKey },
  }).finished;
  assert.equal(code, 0, output);
}

/** A digest of the documents in a snapshot, which must all be there. */
function digestOf(zip: string): string {
  const bytes = unzip(readFileSync(zip))["tallies/documents.jsonl"] ?? new Uint8Array();
  let lines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  assert.equal(lines, DOCUMENTS);
  return createHash("sha256").update(bytes).digest("hex");
}

try {
  await hull.start();
  const app = await hull.deploy("transfer");
  const input = app.path("tallies.jsonl");
  for (let first = 0; first < DOCUMENTS; first += CHUNK) {
    const rows = Array.from({ length: Math.min(CHUNK, DOCUMENTS - first) }, (_, i) => {
      const key = createHash("sha512")
        .update(`${first + i}`)
        .digest("hex");
      return `${JSON.stringify({ key, count: first + i })}\n`;
    });
    appendFileSync(input, rows.join(""));
  }
  console.log(`${DOCUMENTS} documents, ${(statSync(input).size / 1e6).toFixed(0)} MB of JSON Lines`);

  await timed("import JSON Lines", () => app.cli(["import", "--table", "tallies", input]));
  await timed("export", () => app.cli(["export", "--path", "first.zip"]));
  await timed("import the snapshot", () => app.cli(["import", "--replace", "--yes", "first.zip"]));
  await timed("backup", () => command("backup", app.path("all.hullbackup")));
  await timed("restore", () => command("restore", "--replace", app.path("all.hullbackup")));
  await app.cli(["export", "--path", "second.zip"]);
  assert.equal(digestOf(app.path("second.zip")), digestOf(app.path("first.zip")));
  assert.doesNotMatch(hull.log(), /OutOfMemoryError/);
  console.log("The last export has the same documents as the first.");
} catch (failure) {
  console.error(hull.log());
  throw failure;
} finally {
  await hull.close();
}
