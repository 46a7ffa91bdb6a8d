import assert from "node:assert/strict";
import { createHash, randomBytes, randomUUID } from "node:crypto";
import { test } from "node:test";
import { launchChromium, startHull, watch } from "../harness/index.ts";

const hull = await startHull();
await hull.deploy("files");
const http = hull.http();

const sha256 = (bytes, encoding = "base64") => createHash("sha256").update(bytes).digest(encoding);
const urlOf = (id) => http.query("files:url", { id });
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());
const refusal = async (response) => [response.status, (await response.json()).code];
const post = async (body, headers = {}, name = "files:uploadUrl") =>
  fetch(await http.mutation(name, {}), { method: "POST", body, headers });

async function upload(...args) {
  const response = await post(...args);
  assert.equal(response.status, 200);
  return (await response.json()).storageId;
}

test("an upload is described in _storage and comes back with its headers", async () => {
  const bytes = randomBytes(700_000);
  const id = await upload(bytes, { "content-type": "image/png", digest: `sha-256=${sha256(bytes)}` });
  const { _creationTime, ...row } = await http.query("files:row", { id });
  assert.deepEqual(row, { _id: id, sha256: sha256(bytes), size: bytes.length, contentType: "image/png" });
  assert.equal((await http.query("files:metadata", { id })).sha256, sha256(bytes, "hex"));

  const url = await urlOf(id);
  assert.match(url, /\/api\/storage\/[0-9a-f-]{36}$/);
  for (const method of ["GET", "HEAD"]) {
    const response = await fetch(url, { method, headers: { origin: "https://app.example" } });
    const expected = {
      "content-type": "image/png",
      "content-length": `${bytes.length}`,
      digest: `sha-256=${sha256(bytes)}`,
      "cache-control": "private, max-age=2592000",
      "accept-ranges": "bytes",
    };
    for (const [name, value] of Object.entries(expected))
      assert.equal(response.headers.get(name), value, name);
    assert.ok(response.headers.has("access-control-allow-origin"));
    assert.ok((await bytesOf(response)).equals(method === "GET" ? bytes : Buffer.alloc(0)));
  }
});

test("an upload URL can be used again, and a file may be empty or look like a form", async () => {
  const url = await http.mutation("files:uploadUrl", {});
  for (const [text, headers] of [
    ["", {}],
    ["a=%zz&b", { "content-type": "application/x-www-form-urlencoded" }],
  ]) {
    const { storageId } = await (
      await fetch(url, { method: "POST", body: Buffer.from(text), headers })
    ).json();
    const response = await fetch(await urlOf(storageId), text ? {} : { headers: { range: "bytes=0-" } });
    assert.deepEqual([response.status, await response.text()], [200, text]);
    assert.equal(response.headers.get("content-type"), headers["content-type"] ?? null);
  }
});

test("a download honours Range", async () => {
  const url = await urlOf(await upload("0123456789"));
  const cases = [
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=7-", 206, "789", "bytes 7-9/10"],
    ["bytes=-2", 206, "89", "bytes 8-9/10"],
    ["bytes=-99", 206, "0123456789", "bytes 0-9/10"],
    ["bytes=8-99999999999999999999999", 206, "89", "bytes 8-9/10"],
    ["bytes=10-", 416, "", "bytes */10"],
    ["bytes=-0", 416, "", "bytes */10"],
    ["bytes=0-1,4-5", 416, "", "bytes */10"],
    ["bytes=4-2", 200, "0123456789", null],
    ["lines=1-2", 200, "0123456789", null],
  ];
  for (const [range, ...expected] of cases) {
    const response = await fetch(url, { headers: { range } });
    assert.deepEqual(
      [response.status, await response.text(), response.headers.get("content-range")],
      expected,
      range,
    );
    assert.equal(response.headers.has("digest"), response.status === 200);
  }
});

test("bad requests are refused by name, and store nothing", async () => {
  const before = await http.query("files:ids", {});
  assert.deepEqual(await refusal(await post("a", { digest: `sha-256=${sha256("b")}` })), [
    400,
    "Sha256Mismatch",
  ]);
  assert.deepEqual(await refusal(await post("a", { digest: "sha-256=short" })), [400, "BadHeader"]);
  for (const query of ["", "?token=", "?token=nonsense"]) {
    const response = await fetch(`${hull.url}/api/storage/upload${query}`, { method: "POST", body: "a" });
    assert.deepEqual(await refusal(response), [401, "StorageTokenInvalid"]);
  }
  assert.deepEqual(await refusal(await fetch(`${hull.url}/api/storage/${before[0]}`)), [
    400,
    "InvalidStoragePath",
  ]);
  assert.deepEqual(await refusal(await fetch(`${hull.url}/api/storage/${randomUUID()}`)), [
    404,
    "FileNotFound",
  ]);
  await assert.rejects(urlOf("nonsense"), /Invalid storage ID/);
  await assert.rejects(http.mutation("files:storeMany", { count: 11 }), /Too many files written/);
  assert.deepEqual(await http.query("files:ids", {}), before);
});

for (const kind of ["mutation", "action"]) {
  test(`store, get and delete work in a function of the kind ${kind}`, async () => {
    const call = (name, args) => http[kind](`files:${kind}${name}`, args);
    const id = await call("Store", {
      text: "héllo",
      repeat: 100_000,
      type: "text/plain",
      sha256: sha256("héllo".repeat(100_000)),
    });
    assert.deepEqual(await call("Read", { id }), { text: "héllo".repeat(100_000), type: "text/plain" });
    await assert.rejects(
      call("Store", { text: "a", sha256: sha256("b") }),
      /Sha256 mismatch\. Expected: .* Actual: /,
    );

    const url = watch(hull.client(), "files:url", { id });
    const saved = await url.until((value) => typeof value === "string");
    await call("Delete", { id });
    await url.until(null);
    assert.equal(await call("Read", { id }), null);
    assert.equal((await fetch(saved)).status, 404);
    await assert.rejects(call("Delete", { id }), RegExp(`storage id ${id} not found`));
  });
}

test("a mutation sees its own files, and one that throws changes none", async () => {
  assert.deepEqual(await http.mutation("files:storeReadDelete", { text: "own" }), [
    { text: "own", type: "" },
    null,
  ]);
  const id = await upload("kept");
  const before = await http.query("files:ids", {});
  await assert.rejects(
    http.mutation("files:mutationStore", { text: "a", thenThrow: true }),
    /changed my mind/,
  );
  await assert.rejects(http.mutation("files:mutationDelete", { id, thenThrow: true }), /changed my mind/);
  assert.deepEqual(await http.query("files:ids", {}), before);
});

test("a component's files are its own", async () => {
  const id = await upload("in the album", {}, "files:albumUploadUrl");
  assert.equal(await urlOf(id), null);
  const url = await http.query("files:albumUrl", { id });
  assert.equal(await (await fetch(url)).text(), "in the album");
  assert.equal((await fetch(url.replace(/\?component=.*/, ""))).status, 404);
});

test("an uploaded page or image runs no script with the API's origin", async (t) => {
  const browser = await launchChromium(t);
  if (!browser) return;
  const page = await browser.newPage();
  const script = '<script>document.documentElement.setAttribute("id", "ran")</script>';
  const files = {
    "text/html": `<html id="shown">${script}</html>`,
    "image/svg+xml": `<svg xmlns="http://www.w3.org/2000/svg" id="shown">${script}</svg>`,
    "video/mp4, text/html": `<html id="shown">${script}</html>`,
  };
  for (const [type, text] of Object.entries(files)) {
    await page.goto(await urlOf(await upload(text, { "content-type": type })));
    assert.deepEqual(await page.evaluate("[document.documentElement.id, origin]"), ["shown", "null"], type);
  }
});

test("with file storage switched off, what needs it says so", async () => {
  const [download, uploadUrl] = [await urlOf(await upload("a")), await http.mutation("files:uploadUrl", {})];
  await hull.disconnect();
  await hull.restart({ env: { HULL_FEATURE_FILES: "0" } });
  await assert.rejects(http.mutation("files:uploadUrl", {}), /HULL_FEATURE_FILES/);
  await assert.rejects(http.action("files:actionStore", { text: "a" }), /HULL_FEATURE_FILES/);
  assert.deepEqual(await refusal(await fetch(download)), [400, "FeatureDisabled"]);
  assert.deepEqual(await refusal(await fetch(uploadUrl, { method: "POST", body: "a" })), [
    400,
    "FeatureDisabled",
  ]);
});
