// Copies the catalogue to .palette/<collection>/<id>.json, or back. Usage: sync.ts export|import
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { z } from "zod";
import {
  type Collection,
  collections,
  type Envelope,
  type PaletteRecord,
  publicId,
  type RecordPage,
  shapes,
} from "../convex/collections.ts";

const FOLDER = ".palette";

if (existsSync(".env.local")) process.loadEnvFile(".env.local");
const site = process.env.CONVEX_SITE_URL ?? "http://127.0.0.1:3211";

async function call<Data>(path: string, init?: RequestInit): Promise<Data> {
  const response = await fetch(`${site}/api/${path}`, init);
  const text = await response.text();
  const reply: Envelope<Data> | undefined = response.ok ? JSON.parse(text) : undefined;
  if (!reply?.success) throw new Error(`${path}: ${response.status} ${text}`);
  return reply.data;
}

function filesOf(collection: Collection): string[] {
  const folder = join(FOLDER, collection);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.endsWith(".json")).map((name) => join(folder, name));
}

async function exportCollection(collection: Collection): Promise<number> {
  const records: PaletteRecord[] = [];
  for (let cursor: string | null = ""; cursor !== null; ) {
    const page: RecordPage = await call(`${collection}?cursor=${cursor}`);
    records.push(...page.records);
    cursor = page.nextCursor;
  }
  for (const file of filesOf(collection)) rmSync(file);
  mkdirSync(join(FOLDER, collection), { recursive: true });
  for (const { id, ...fields } of records) {
    const file = join(FOLDER, collection, `${publicId.parse(id)}.json`);
    writeFileSync(file, `${JSON.stringify({ id, ...fields }, null, 2)}\n`);
  }
  return records.length;
}

function readRecord(collection: Collection, file: string): { path: string; body: string } {
  try {
    // Editors on Windows may put a byte-order mark first.
    const { id, ...fields } = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
    if (publicId.parse(id) !== basename(file, ".json")) throw new Error("its id is not the file's name");
    return { path: `${collection}/${id}`, body: JSON.stringify(shapes[collection].parse(fields)) };
  } catch (error) {
    throw new Error(`${file}: ${error instanceof z.ZodError ? z.prettifyError(error) : error}`);
  }
}

async function main(command: string | undefined): Promise<string> {
  if (command === "export") {
    const counts = await Promise.all(collections.map(exportCollection));
    return `Wrote ${counts.reduce((sum, count) => sum + count)} records to ${FOLDER}.`;
  }
  if (command !== "import") throw new Error("Usage: sync.ts export|import");
  // Every file is checked before the first is sent, so one mistake changes nothing.
  const records = collections.flatMap((name) => filesOf(name).map((file) => readRecord(name, file)));
  for (const { path, body } of records) await call(path, { method: "PUT", body });
  return `Read ${records.length} records from ${FOLDER}.`;
}

await main(process.argv[2]).then(console.log, (error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
