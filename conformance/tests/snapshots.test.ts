import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { strFromU8 } from "fflate";
import { SteppedImport, startHull, storeFile } from "../harness/index.ts";
import { unzip, zipOf } from "../harness/zip.ts";

const [source, target] = await Promise.all([startHull(), startHull()]);
const app = await source.deploy("transfer");
const targetApp = target.app("transfer");

const query = (hull, name, args = {}) => hull.http().query(`data:${name}`, args);
const insert = (table, fields) => source.http().mutation("data:insert", { table, fields });
const linesOf = (entry) => strFromU8(entry).split("\n").filter(Boolean);
const load = (zip, mode) => SteppedImport.run(target, zip, { format: "zip", mode });

/** Table 10001's id for the bytes 0 to 15, and the id of a file. */
const ID = "j57000820c20a1g7104gm2rc1m70ynr8";
const FILE_ID = "kg2fzzzzzzzzzzzzzzzzzzzzzzzzz45m";

async function exportFrom(from, name, ...flags) {
  await from.cli(["export", "--path", name, ...flags]);
  return unzip(readFileSync(from.path(name)));
}

test("export, import into an empty Hull and export again give equal contents, and the app works there", async () => {
  const author = await insert("users", { name: "Ada", credit: -(2n ** 63n), age: 36 });
  await insert("posts", { author, title: "Notes" });
  const odd = {
    nan: Number.NaN,
    zero: -0,
    huge: 1e300,
    bytes: new Uint8Array([0, 255]).buffer,
    deep: [{ n: 1n }],
    text: "\n\u2028😀",
  };
  await insert("oddities", odd);
  const bytes = randomBytes(600_000);
  const id = await storeFile(source, "data:uploadUrl", bytes, "image/png");
  await storeFile(source, "data:uploadUrl", "", "text/plain");
  const photo = await storeFile(source, "data:photoUploadUrl", "a photo", "text/plain");
  await source.http().mutation("data:addPhoto", { file: photo });

  const first = await exportFrom(app, "first.zip", "--include-file-storage");
  assert.match(strFromU8(first["users/documents.jsonl"]), /"age":36\.0,"credit":-9223372036854775808,/);
  assert.equal(strFromU8(first["users/generated_schema.jsonl"]), '"uniform"\n');
  assert.deepEqual(Buffer.from(first[`_storage/${id}.png`]), bytes);
  assert.equal(linesOf(first["_components/album/photos/documents.jsonl"]).length, 1);

  await targetApp.cli(["import", app.path("first.zip")]);
  assert.deepEqual(await exportFrom(targetApp, "second.zip", "--include-file-storage"), first);

  await targetApp.deploy();
  for (const table of ["users", "posts", "oddities"]) {
    assert.deepEqual(await query(target, "all", { table }), await query(source, "all", { table }));
  }
  const fetchThere = (url) => fetch(url.replace(source.url, target.url));
  const download = await fetchThere(await query(source, "fileUrl", { id }));
  assert.equal(download.headers.get("content-type"), "image/png");
  assert.deepEqual(Buffer.from(await download.arrayBuffer()), bytes);
  const [photoUrl] = await query(source, "photoUrls");
  assert.equal(await (await fetchThere(photoUrl)).text(), "a photo");
  const withConvexsComponentId = photoUrl.replace(/component=.*/, `component=${ID}`);
  assert.equal(await (await fetchThere(withConvexsComponentId)).text(), "a photo");
});

test("an export is from one moment while writes go on, and has files only if asked", async () => {
  const filler = Array.from({ length: 5000 }, (_, n) => `{"n":${n}}`).join("\n");
  await source.http().mutation("data:addPair", {});
  await SteppedImport.run(source, filler, { format: "jsonLines", tableName: "pairMiddle" });
  let exporting = true;
  const writer = (async () => {
    while (exporting) await source.http().mutation("data:addPair", {});
  })();
  const zip = await exportFrom(app, "busy.zip").finally(() => {
    exporting = false;
  });
  await writer;
  assert.equal(
    linesOf(zip["pairFirsts/documents.jsonl"]).length,
    linesOf(zip["pairSeconds/documents.jsonl"]).length,
  );
  assert.deepEqual(
    Object.keys(zip).filter((name) => name.includes("_storage")),
    [],
  );
});

test("a damaged or hostile archive gets a message that names the cause, and changes nothing", async () => {
  const before = await query(target, "all", { table: "users" });
  const stored = zipOf({ "users/documents.jsonl": '{"name":"right"}\n' }, { level: 0 });
  const flipped = Buffer.from(Buffer.from(stored).toString("latin1").replace("right", "wrong"), "latin1");
  const understated = Buffer.from(zipOf({ "users/documents.jsonl": " ".repeat(1 << 20) }));
  understated.writeUInt32LE(10, understated.lastIndexOf("PK\x01\x02") + 24);
  const overstated = Buffer.from(understated);
  overstated.writeUInt32LE(0xf000_0000, overstated.lastIndexOf("PK\x01\x02") + 24);
  const file = (fields) => JSON.stringify({ _id: FILE_ID, ...fields });
  for (const [zip, message] of [
    [stored.subarray(0, 60), /not a ZIP archive, or it is cut short/],
    [flipped, /users\/documents.jsonl is damaged/],
    [understated, /users\/documents.jsonl is damaged/],
    [overstated, /unpacks to more than/],
    [zipOf({ "../users/documents.jsonl": "{}" }), /points outside/],
    [zipOf({ "notes.txt": "" }), /not a snapshot/],
    [zipOf({ "a/documents.jsonl": '{}\n{"n":}' }), /a\/documents.jsonl, line 2: invalid JSON.*`n`/],
    [zipOf({ "a/documents.jsonl": `{"n":"${"x".repeat(9 << 20)}"}` }), /line 1: the row is longer/],
    [zipOf({ "posts/documents.jsonl": `{"author":"${FILE_ID}","title":""}` }), /line 1: .*\.author/s],
    [
      zipOf({ "a/documents.jsonl": `{"_id":"${ID}"}`, "b/documents.jsonl": `{"_id":"${ID}"}` }),
      /same table number/,
    ],
    [zipOf({ "_storage/documents.jsonl": file({}) }), /no bytes for/],
    [
      zipOf({ "_storage/documents.jsonl": file({ sha256: "AA==" }), [`_storage/${FILE_ID}`]: "x" }),
      /line 1: Sha256 mismatch/,
    ],
  ]) {
    assert.match((await load(zip, "replaceAll")).error_message, message);
  }
  assert.deepEqual(await query(target, "all", { table: "users" }), before);
});

test("appending a snapshot adds its files to those that are there", async () => {
  const [photoUrl] = await query(target, "photoUrls");
  const internalId = "0f8fad5b-d9cb-469f-a165-70867728950e";
  const zip = zipOf({
    "_components/album/_storage/documents.jsonl": JSON.stringify({ _id: FILE_ID, internalId }),
    [`_components/album/_storage/${FILE_ID}.txt`]: "appended",
  });
  assert.equal((await load(zip, "append")).state, "completed");
  assert.equal(await (await fetch(photoUrl)).text(), "a photo");
  assert.equal(await (await fetch(photoUrl.replace(/[\w-]{36}(?=\?)/, internalId))).text(), "appended");
  assert.match((await load(zip, "append")).error_message, /already a file with the id/);
});

test("an older snapshot in a folder keeps its types, and takes its table number from an empty table", async () => {
  assert.equal((await load(zipOf({ "users/documents.jsonl": "" }), "replaceAll")).state, "completed");
  const type =
    '{"_id": string, "n": int64, "data": array<bytes | null>, "either": string | int64, "far": float64}';
  const row = {
    _id: ID,
    _creationTime: 1.7e12,
    n: "9007199254740993",
    data: ["AP8=", null],
    either: "7",
    far: "-Infinity",
  };
  const zip = zipOf({
    "snapshot/_tables/documents.jsonl": '{"name":"old","id":10001}\n',
    "snapshot/old/generated_schema.jsonl": `${JSON.stringify(type)}\n{"${ID}":{"either":"int64"}}\n`,
    "snapshot/old/documents.jsonl": JSON.stringify(row),
    "snapshot/_modules/documents.jsonl": "ignored",
    "__MACOSX/snapshot/old/._documents.jsonl": "ignored",
  });
  assert.deepEqual(await load(zip), { state: "completed", num_rows_written: 1n });
  assert.deepEqual(await query(target, "all", { table: "old" }), [
    {
      ...row,
      n: 9007199254740993n,
      data: [new Uint8Array([0, 255]).buffer, null],
      either: 7n,
      far: -Infinity,
    },
  ]);
  const author = await target.http().mutation("data:insert", { table: "users", fields: { name: "New" } });
  const post = await target.http().mutation("data:insert", { table: "posts", fields: { author, title: "" } });
  assert.equal(new Set([ID, author, post].map((id) => id.slice(0, 3))).size, 3);
});
