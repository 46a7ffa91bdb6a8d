import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { strFromU8 } from "fflate";
import {
  eventually,
  hullCommand,
  startHull,
  startS3,
  storeFile,
  temporaryFolder,
  watch,
} from "../harness/index.ts";
import { singleProcess } from "../harness/single-process.ts";
import { unzip, zipOf } from "../harness/zip.ts";

const [folder, shelf, s3] = [temporaryFolder("backups"), temporaryFolder("shelf"), await startS3()];
const schedule = { HULL_BACKUP_INTERVAL_SECONDS: "2", HULL_BACKUP_KEEP: "2" };
writeFileSync(join(shelf, "someone else's.zip"), "");

// The source is always on SQLite, so on the cluster set-up these tests move a deployment to PostgreSQL.
const [source, target] = await Promise.all([
  startHull({ env: { ...schedule, HULL_BACKUP_TO: shelf } }, await singleProcess()),
  startHull({ env: { ...schedule, ...s3.env, HULL_BACKUP_TO: "s3://files/nightly" } }),
]);
await source.deploy("transfer");

const file = join(folder, "first.hullbackup");
const query = (hull, name, args = {}) => hull.http().query(`data:${name}`, args);
const mutate = (hull, name, args = {}) => hull.http().mutation(`data:${name}`, args);
const run = (hull, ...args) =>
  hullCommand([...args, "--url", hull.url], { env: { HULL_ADMIN_KEY: hull.adminKey } }).finished;
const transfers = (hull) => hull.adminHttp().query("_system/frontend/transfers:list", {});

test("a restore into an empty Hull brings code, data, variables and files, and resumes a pending job", async () => {
  await source.setEnv({ SECRET: "hunter2" });
  await mutate(source, "insert", { table: "users", fields: { name: "Ada Lovelace", credit: 1n } });
  await mutate(source, "addPhoto", {
    file: await storeFile(source, "data:photoUploadUrl", "a photo", "text/plain"),
  });
  await mutate(source, "bumpLater", { key: "done", delay: 0 });
  await eventually(async () => (await query(source, "tally", { key: "done" })) === 1);
  await mutate(source, "bumpLater", { key: "pending", delay: 3_600_000 });

  const saved = await run(source, "backup", file);
  assert.equal(saved.stdout, `${file}\n`, saved.output);
  assert.equal(statSync(file).mode & 0o777, 0o600);

  // In place of an hour's wait, the job's time in the backup is moved to the past.
  const entries = unzip(readFileSync(file));
  const queue = "system/_jobs/documents.jsonl";
  const jobs = strFromU8(entries[queue])
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const pending = jobs.filter((job) => job.stage === "PENDING_MUTATION" && job.cron === null);
  assert.equal(pending.length, 1);
  pending[0].time = { $integer: "AAAAAAAAAAA=" };
  const due = join(folder, "due.hullbackup");
  writeFileSync(due, zipOf({ ...entries, [queue]: jobs.map((job) => JSON.stringify(job)).join("\n") }));

  assert.deepEqual(await transfers(target), []);
  const restored = await run(target, "restore", due);
  assert.equal(restored.code, 0, restored.output);
  assert.deepEqual(
    await query(target, "all", { table: "users" }),
    await query(source, "all", { table: "users" }),
  );
  assert.equal(await query(target, "variable", { name: "SECRET" }), "hunter2");
  assert.deepEqual(await query(target, "search", { text: "lovelace" }), ["Ada Lovelace"]);
  const [url] = await query(source, "photoUrls");
  assert.equal(await (await fetch(url.replace(source.url, target.url))).text(), "a photo");
  await eventually(async () => (await query(target, "jobs")).every((job) => job.state.kind === "success"));
  assert.deepEqual(
    [await query(target, "tally", { key: "pending" }), await query(target, "tally", { key: "done" })],
    [1, 1],
  );
});

test("a restore that is refused or fails changes nothing", async () => {
  await mutate(target, "bump", { key: "later" });
  const entries = unzip(readFileSync(file));
  const manifest = JSON.parse(strFromU8(entries["hull-backup.json"]));
  const altered = (name, changes) => {
    writeFileSync(join(folder, name), zipOf({ ...entries, ...changes }));
    return [join(folder, name), "--replace"];
  };
  for (const [args, message] of [
    [[file], /Add --replace/],
    [altered("newer", { "hull-backup.json": JSON.stringify({ ...manifest, format: 99 }) }), /newer format/],
    [altered("short", { "system/_code/documents.jsonl": new Uint8Array() }), /damaged: system\/_code/],
  ]) {
    const { code, stderr } = await run(target, "restore", ...args);
    assert.match(stderr, message);
    assert.equal(code, 1);
  }
  assert.equal(await query(target, "tally", { key: "later" }), 1);
});

test("a restore with --replace takes a deployment back, under its open sockets", async () => {
  await target.setEnv({ SECRET: "changed", EXTRA: "1" });
  await mutate(target, "bumpLater", { key: "never", delay: 3_600_000 });
  const later = watch(target.client(), "data:tally", { key: "later" });
  await later.until(1);
  assert.equal((await run(target, "restore", file, "--replace")).code, 0);
  await later.until(0);
  assert.deepEqual(await query(target, "jobs"), await query(source, "jobs"));
  assert.deepEqual(await target.adminHttp().query("_system/cli/queryEnvironmentVariables", {}), [
    { name: "SECRET", value: "hunter2" },
  ]);
  await target.deploy("transfer");
  await mutate(target, "bumpLater", { key: "after", delay: 0 });
  await eventually(async () => (await query(target, "tally", { key: "after" })) === 1);
});

for (const [where, hull, place] of [
  ["a folder", source, shelf],
  ["S3", target, join(s3.folder, "files/nightly")],
]) {
  test(`scheduled backups go to ${where}, where the newest two are kept and can be downloaded`, async () => {
    const seen = new Set();
    await eventually(async () => {
      const listed = (await transfers(hull)).filter((each) => each.scheduled && each.state === "completed");
      for (const { name } of listed) seen.add(name);
      assert.ok(seen.size > 2);
      const stored = new Set(readdirSync(place).flatMap((name) => name.match(/^.*\.hullbackup/) ?? []));
      assert.deepEqual(stored, new Set([...seen].sort().slice(-2)));
      const download = await fetch(`${hull.url}/api/v1/transfers/${listed[0].id}/archive`, {
        headers: hull.adminHeaders,
      });
      assert.ok(unzip(new Uint8Array(await download.arrayBuffer()))["hull-backup.json"]);
    });
    assert.ok(existsSync(join(shelf, "someone else's.zip")));
  });
}
