import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";
import { eventually, startHull, startS3, temporaryFolder } from "../harness/index.ts";

const MEBIBYTE = 1 << 20;
const folder = temporaryFolder("files");
const env = { STORAGE_DIR: folder, S3_STORAGE_FILES_BUCKET: "" };
const hull = await startHull({ env, heap: "256m" });
await hull.deploy("files");
const http = hull.http();

const urlOf = (id) => http.query("files:url", { id });
const startUpload = async () =>
  request(await http.mutation("files:uploadUrl", {}), { method: "POST" }).on("error", () => {});

/** The size of each file under a folder, but for the mark by which a cluster knows its volume. */
const sizesIn = (root) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith("hull-volume-"))
    .map((entry) => statSync(join(entry.parentPath, entry.name)).size);

async function uploadMebibytes(count) {
  const [block, hash] = [randomBytes(MEBIBYTE), createHash("sha256")];
  const sending = await startUpload();
  const answered = once(sending, "response");
  const sent = pipeline(function* () {
    for (let n = 0; n < count; n++) {
      const chunk = Buffer.from(block);
      chunk.writeUInt32BE(n);
      hash.update(chunk);
      yield chunk;
    }
  }, sending).catch(() => {});
  const [response] = await answered;
  const body = await json(response);
  if (response.statusCode !== 200) sending.destroy();
  await sent;
  return { status: response.statusCode, ...body, sha256: hash.digest("base64") };
}

async function assertRoundTrip(mebibytes) {
  const { storageId: id, sha256 } = await uploadMebibytes(mebibytes);
  const row = await http.query("files:row", { id });
  assert.deepEqual([row.size, row.sha256], [mebibytes * MEBIBYTE, sha256]);
  const [response] = await once(request(await urlOf(id)).end(), "response");
  const hash = createHash("sha256");
  for await (const chunk of response) hash.update(chunk);
  assert.equal(hash.digest("base64"), sha256);
  return id;
}

test("a 1 GB file goes up and down through a 256 MB heap", async () => {
  await http.mutation("files:mutationDelete", { id: await assertRoundTrip(1024) });
  assert.deepEqual(sizesIn(folder), [1024 * MEBIBYTE], "a deleted file stays for its grace period");
});

test("an upload that its sender abandons is removed at once", async () => {
  const sending = await startUpload();
  sending.write(randomBytes(MEBIBYTE));
  await eventually(() => sizesIn(folder).includes(MEBIBYTE));
  sending.destroy();
  await eventually(() => sizesIn(folder).length === 1);
  assert.deepEqual(await http.query("files:ids", {}), []);
});

test("after SIGKILL and the grace period, exactly the bytes of live files are left", async () => {
  await assert.rejects(http.mutation("files:mutationStore", { text: "rolled back", thenThrow: true }));
  const stored = await http.mutation("files:mutationStore", { text: "ab" });
  await assert.rejects(http.mutation("files:mutationDelete", { id: stored, thenThrow: true }));
  (await startUpload()).write(randomBytes(MEBIBYTE));
  await eventually(() => sizesIn(folder).includes(MEBIBYTE));
  const acknowledged = await http.action("files:actionStore", { text: "abc" });
  await hull.kill();

  await hull.start({ env: { ...env, HULL_FILES_GRACE_SECONDS: "1" } });
  await eventually(() => assert.deepEqual(sizesIn(folder).sort(), [2, 3]));
  assert.equal(await (await fetch(await urlOf(stored))).text(), "ab");
  assert.equal(await (await fetch(await urlOf(acknowledged))).text(), "abc");
});

test("a disk that takes no more gives a clear error and leaves no half-written file", async () => {
  await hull.restart({ env, maxFileBytes: 160 * MEBIBYTE });
  const { status, code, message } = await uploadMebibytes(200);
  assert.deepEqual([status, code], [413, "StorageFull"]);
  assert.match(message, /file storage is full/);
  assert.deepEqual(sizesIn(folder).sort(), [2, 3]);
  assert.equal((await http.query("files:ids", {})).length, 2);
  await assertRoundTrip(1);
});

test("with a bucket, files go there in parts and come back in ranges", async (t) => {
  const s3 = await startS3();
  t.after(() => s3.close());
  await hull.restart({ env: { ...s3.env, HULL_S3_PART_BYTES: `${5 * MEBIBYTE}` } });
  const id = await assertRoundTrip(12);
  assert.ok(sizesIn(s3.folder).includes(12 * MEBIBYTE));
  const part = await fetch(await urlOf(id), {
    headers: { range: `bytes=${7 * MEBIBYTE}-${7 * MEBIBYTE + 3}` },
  });
  assert.equal(Buffer.from(await part.arrayBuffer()).readUInt32BE(), 7);

  await s3.close();
  const unreachable = await fetch(await urlOf(id));
  assert.deepEqual([unreachable.status, (await unreachable.json()).code], [503, "FileStorageUnavailable"]);
});
