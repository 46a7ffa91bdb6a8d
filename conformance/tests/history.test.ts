import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  eventually,
  hullCommand,
  SteppedImport,
  seededRandom,
  startHull,
  storeFile,
  temporaryFolder,
  watch,
} from "../harness/index.ts";
import { DeltaMirror, ExportError, exportPage, SyncMirror } from "../harness/mirror.ts";

const hull = await startHull();
const app = await hull.deploy("transfer");

const query = (name, args = {}) => hull.http().query(`data:${name}`, args);
const mutate = (path, args = {}) => hull.http().mutation(path, args);
const insert = (table, fields) => mutate("data:insert", { table, fields });
const stored = async (table) => (await query("all", { table })).sort((a, b) => (a._id < b._id ? -1 : 1));
const run = (...args) =>
  hullCommand([...args, "--url", hull.url], { env: { HULL_ADMIN_KEY: hull.adminKey } }).finished;
const moment = async () => (await exportPage(hull, "list_snapshot", { tableName: "none" })).snapshot;
const download = async (id) => (await fetch(await query("fileUrl", { id }))).text();

async function api(path, body) {
  const url = `/api/v1/${path}`;
  const response = await (body
    ? hull.post(url, body, hull.adminHeaders)
    : fetch(hull.url + url, { headers: hull.adminHeaders }));
  const reply = await response.json();
  if (!reply.success) throw new ExportError(reply.error);
  return reply.data;
}

const reaches = (state, { id }) =>
  eventually(async () => {
    const transfer = await api(`transfers/${id}`);
    return [state, "failed"].includes(transfer.state) && transfer;
  });
const preview = async (request) => reaches("waiting_for_confirmation", await api("restores", request));
const restore = async (request) =>
  reaches("completed", await api(`transfers/${(await preview(request)).id}/confirm`, {}));

test("the older routes describe tables, and give each version with its timestamp", async () => {
  const ada = await insert("users", { name: "Ada", credit: 2n ** 62n });
  await insert("notes", { text: "a", tags: [1] });
  await insert("notes", { text: null, raw: new Uint8Array([1]).buffer });
  const { users, posts, notes } = await exportPage(hull, "json_schemas", { deltaSchema: true });
  assert.deepEqual(
    Object.keys(users.properties),
    "_creationTime _deleted _id _table _ts active age credit name zip".split(" "),
  );
  assert.equal(users.properties.credit.type, "string");
  assert.deepEqual(posts.properties.author, { type: "string", $description: "Id(users)" });
  assert.deepEqual(notes.properties.text.anyOf.map(({ type }) => type).sort(), ["null", "string"]);
  assert.deepEqual(notes.properties.tags, { type: "array", items: { type: "number" } });

  const { snapshot, values, hasMore } = await exportPage(hull, "list_snapshot", { tableName: "users" });
  const { _creationTime, _ts } = values[0];
  assert.deepEqual(values, [
    { _table: "users", _ts, _id: ada, _creationTime, name: "Ada", credit: `${2n ** 62n}` },
  ]);
  assert.ok(!hasMore && _ts < snapshot);

  await mutate("ledger:patch", { id: ada, fields: { age: 36 } });
  await insert("notes", { text: "of another table" });
  await mutate("ledger:remove", { id: ada });
  const deltas = await exportPage(hull, "document_deltas", { cursor: snapshot, tableName: "users" });
  assert.equal(deltas.values[0].age, 36);
  assert.deepEqual(deltas.values.slice(1), [
    { _table: "users", _ts: deltas.cursor, _deleted: true, _id: ada },
  ]);

  const posted = await fetch(`${hull.url}/api/document_deltas`, {
    method: "POST",
    headers: hull.adminHeaders,
    body: `{"cursor": ${snapshot}, "tableName": null, "format": "json"}`,
  });
  assert.equal((await posted.json()).values.length, 3);

  for (const [route, parameters, code] of [
    ["document_deltas", {}, "BadQueryArgs"],
    ["document_deltas", { cursor: "1.7e18" }, "BadQueryArgs"],
    ["document_deltas", { cursor: 5 }, "OutsideHistory"],
    ["document_deltas", { cursor: BigInt(snapshot) + 10n ** 15n }, "UnknownMoment"],
    ["list_snapshot", { snapshot, cursor: "nonsense" }, "BadCursor"],
    ["list_snapshot", { format: "xml" }, "BadFormat"],
  ]) {
    await assert.rejects(exportPage(hull, route, parameters), { code });
  }
});

test("a data sync follows a changing selection, components included, and is listed", async () => {
  await insert("users", { name: "Grace", zip: "10001" });
  await mutate("data:addPhoto", {
    file: await storeFile(hull, "data:photoUploadUrl", "a photo", "text/plain"),
  });
  const mirror = new SyncMirror(hull);
  mirror.selection = { _other: "excl", "": { _other: "excl", users: { _other: "incl", zip: "excl" } } };
  await mirror.catchUp();
  assert.deepEqual([...mirror.tables.keys()], ["users"]);
  assert.deepEqual(Object.keys(mirror.documents("users")[0]), ["_creationTime", "_id", "name"]);

  mirror.selection = undefined;
  await mirror.catchUp();
  assert.deepEqual(mirror.documents("users"), await stored("users"));
  assert.equal(mirror.documents("album/photos").length, 1);

  const second = new SyncMirror(hull);
  await second.catchUp();
  const list = async (query) =>
    (await mirror.client.GET("/data/list_active_syncs", { params: { query } })).data;
  const newest = await list({ limit: 1 });
  const rest = await list({ cursor: newest.pagination.nextCursor });
  assert.deepEqual(
    [...newest.syncs, ...rest.syncs].map(({ syncId }) => syncId),
    [second.syncId, mirror.syncId],
  );
  assert.deepEqual([newest.syncs[0].status.type, newest.syncs[0].status.numDocumentsSynced], ["synced", 5]);

  mirror.selection = { _other: "incl", "": { _other: "incl", users: { _other: "incl", _id: "excl" } } };
  await assert.rejects(mirror.step(), { code: "InvalidSelection" });
  const forged = await mirror.client.POST("/data/sync", { body: { cursor: "AAAA" } });
  assert.equal(forged.error.code, "InvalidDataSyncCursor");
});

test("a document's versions are listed, and one is brought back", async () => {
  const id = await insert("users", { name: "Edsger", credit: 1n });
  await mutate("ledger:patch", { id, fields: { name: "Oops" } });
  await mutate("ledger:remove", { id });
  const first = await api(`history/documents/${id}?limit=2`);
  const rest = await api(`history/documents/${id}?before=${first.versions[1].ts}`);
  assert.deepEqual([first.table, first.hasMore, rest.hasMore], ["users", true, false]);
  assert.deepEqual(
    [...first.versions, ...rest.versions].map(({ source, after }) => [
      source.replace(".js", ""),
      after?.name,
    ]),
    [
      ["ledger:remove", undefined],
      ["ledger:patch", "Oops"],
      ["data:insert", "Edsger"],
    ],
  );
  await api(`history/documents/${id}/restore`, { ts: rest.versions[0].ts });
  const [back] = await query("named", { name: "Edsger" });
  assert.deepEqual([back._id, back.credit], [id, 1n]);
  await assert.rejects(api("history/documents/nonsense"), { code: "InvalidId" });
  assert.ok((await api("history")).oldestAt <= rest.versions[0].at);
});

test("hull restore --to shows what would change, changes it with --replace, and is undone", async () => {
  const kept = await storeFile(hull, "data:uploadUrl", "deleted by mistake", "text/plain");
  const [users, photos] = [await stored("users"), await query("photoUrls")];
  await sleep(2);
  const time = new Date().toISOString();
  await sleep(2);
  await mutate("ledger:removeFile", { id: kept });
  const added = await storeFile(hull, "data:uploadUrl", "added later", "text/plain");
  await mutate("data:addPhoto", {
    file: await storeFile(hull, "data:photoUploadUrl", "another", "text/plain"),
  });
  await SteppedImport.run(hull, '{"name": "Mallory"}', {
    format: "jsonLines",
    mode: "replace",
    tableName: "users",
  });
  await hull.setEnv({ STAYS: "yes" });
  const names = watch(hull.client(), "data:search", { text: "grace mallory" });
  await names.until(["Mallory"]);

  const shown = await run("restore", "--to", time);
  assert.equal(shown.code, 1);
  assert.match(
    shown.stdout,
    /_storage +1 +0 +1\n +album\/_storage +0 +0 +1\n +album\/photos +0 +0 +1\n +users +2 +0 +1\n/,
  );
  assert.match(shown.stderr, /Nothing was changed\. Add --replace/);
  assert.equal((await stored("users")).length, 1);

  const done = await run("restore", "--to", time, "--replace");
  assert.equal(done.code, 0, done.output);
  await names.until(["Grace"]);
  assert.deepEqual([await stored("users"), await query("photoUrls")], [users, photos]);
  assert.deepEqual(
    [await download(kept), await query("fileUrl", { id: added })],
    ["deleted by mistake", null],
  );
  assert.equal(await query("variable", { name: "STAYS" }), "yes");

  const [, to] = done.stdout.match(/To undo it: hull restore --to (\S+) --replace/);
  await restore({ to, tables: ["album/photos", "_storage"] });
  assert.deepEqual([(await query("photoUrls")).length, await download(added)], [2, "added later"]);
  assert.deepEqual(await stored("users"), users);
  await hull.disconnect();
});

test("a restore refuses what today's schema would not hold, and what is not in the history", async () => {
  const id = await insert("users", { name: "Alan", active: true });
  const to = await moment();
  await mutate("ledger:remove", { id });
  app.edit("convex/schema.ts", "active: v.optional(v.boolean())", "active: v.optional(v.string())");
  await app.deploy();
  assert.match(
    (await preview({ to })).error,
    new RegExp(`schema does not hold the document ${id} of "users".*\\.active`, "s"),
  );
  await assert.rejects(api(`history/documents/${id}/restore`, { ts: to }), {
    code: "SchemaEnforcementError",
  });
  assert.match((await preview({ to, tables: ["usres"] })).error, /no table named usres/);
  assert.match((await preview({ to: "2d" })).error, /history reaches back to/);
  assert.match((await preview({ to: "2200-01-01T00:00Z" })).error, /in the future/);
  await assert.rejects(preview({ to: "2026-01-01 10:00" }), { code: "BadTime" });
});

test("slow mirrors are of one moment and end up equal, under writes, a kill and an import", async () => {
  const random = seededRandom(Number(process.env.SEED ?? 18));
  const ids = await mutate("ledger:open", { count: 3000 });
  const pay = () =>
    mutate("ledger:pay", {
      from: ids[random(3000)],
      to: ids[random(3000)],
      amount: 1 + random(99),
      close: !random(5),
    });
  let writing = true;
  const writers = [1, 2].map(async () => {
    while (writing) await pay().catch(() => sleep(100));
  });

  const mirrors = [new SyncMirror(hull), new DeltaMirror(hull)];
  const errors = [];
  try {
    for (let round = 0; round < 14; round++) {
      for (let payments = random(6); payments >= 0; payments--) await pay();
      if (round === 1) {
        await hull.kill();
        // The next test needs deleted files to be freed soon.
        await hull.start({ env: { HULL_FILES_GRACE_SECONDS: "1" } });
      } else if (round === 6) {
        const options = { format: "jsonLines", mode: "replace", tableName: "notes" };
        assert.equal((await SteppedImport.run(hull, '{"text": "imported"}', options)).state, "completed");
      }
      for (const [at, mirror] of mirrors.entries()) {
        await mirror.step().catch((error) => {
          assert.match(error.message, /"notes" was imported.* start again with list_snapshot/);
          errors.push(error.code);
          mirrors[at] = new DeltaMirror(hull);
        });
        if (round === 0) assert.equal(mirror.whole, false, "the kill comes within the first walk");
        const balances = mirror.documents("accounts").map(({ balance }) => balance);
        if (mirror.whole) assert.deepEqual([balances.length, balances.reduce((a, b) => a + b)], [3000, 0]);
      }
    }
  } finally {
    writing = false;
    await Promise.all(writers);
  }
  assert.deepEqual(errors, ["TableReplaced"]);
  for (const mirror of mirrors) {
    await mirror.catchUp();
    for (const table of ["accounts", "notes"]) assert.deepEqual(mirror.documents(table), await stored(table));
  }
});

test("hull backup --at saves an earlier moment whole, and names the files whose bytes are gone", async () => {
  const [freed, kept] = [
    await storeFile(hull, "data:uploadUrl", "freed", "text/plain"),
    await storeFile(hull, "data:uploadUrl", "kept", "text/plain"),
  ];
  await mutate("data:bumpLater", { key: "later", delay: 3_600_000 });
  const [to, accounts, jobs] = [await moment(), await stored("accounts"), await query("jobs")];
  await mutate("ledger:removeFile", { id: freed });
  await mutate("ledger:remove", { id: accounts[0]._id });
  await hull.setEnv({ STAYS: "no" });
  await eventually(async () => (await preview({ to })).preview.lostFiles.includes(freed));

  const folder = join(temporaryFolder("backups"), "new");
  const saved = await run("backup", `${folder}/`, "--at", to);
  assert.equal(dirname(saved.stdout), folder, saved.output);
  assert.match(saved.stderr, new RegExp(`bytes have been freed since:\n  ${freed}\nReceiving`));
  const restored = await run("restore", saved.stdout.trim(), "--replace");
  assert.equal(restored.code, 0, restored.output);
  assert.deepEqual([await stored("accounts"), await query("jobs")], [accounts, jobs]);
  assert.equal(await query("variable", { name: "STAYS" }), "yes");
  assert.deepEqual([await query("fileUrl", { id: freed }), await download(kept)], [null, "kept"]);
});
