import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, startHull, watch } from "../harness/index.ts";

const hull = await startHull({ env: { SERVER_ONLY: "secret" } });
await hull.deploy("sandbox");
const http = hull.http();
// Read first, so that its time in the cache passes while the other tests run.
const firstClockReading = await http.query("determinism:now", {});

test("a module-level counter reads the same on every call, nested ones included", async () => {
  const fresh = { calls: 1, global: null, prototype: null };
  for (let round = 0; round < 10; round++) {
    assert.deepEqual(await http.query("state:inQuery", { round }), fresh);
    assert.deepEqual(await http.mutation("state:inMutation", {}), fresh);
  }
  assert.deepEqual(await http.mutation("state:nested", {}), [fresh, fresh, fresh]);
});

test("a module that makes Intl objects while loading has fresh state and Intl's data", async () => {
  for (const amount of [1, 2]) {
    const expected = { calls: 1, price: `${amount},00\u00a0€`, month: "janvier", isLetter: true };
    assert.deepEqual(await http.query("intl:format", { amount }), expected);
  }
});

test("workers outlast the collection of many used contexts", async () => {
  for (let round = 0; round < 300; round++) {
    assert.equal((await http.query("state:inQuery", { many: round })).calls, 1);
    if (round % 3 === 0) assert.equal((await http.query("intl:format", { amount: round })).calls, 1);
  }
  assert.doesNotMatch(hull.log(), /worker ended/);
});

test("the clock stands still during a call, and randomness differs between calls", async () => {
  const readings = await http.mutation("determinism:clocks", {});
  assert.equal(new Set(readings).size, 1);
  assert.ok(Math.abs(readings[0] - Date.now()) < 120_000);
  const draws = [];
  for (let round = 0; round < 3; round++) draws.push(...(await http.mutation("determinism:random", {})));
  assert.equal(new Set(draws).size, 9);
});

test("queries and mutations can do no I/O", async () => {
  const refusals = {
    fetch: /Can't use fetch\(\)/,
    setTimeout: /Can't use setTimeout/,
    generateKey: /Can't use cryptographic randomness/,
  };
  for (const [what, refusal] of Object.entries(refusals)) {
    await assert.rejects(http.query("determinism:attemptInQuery", { what }), refusal);
    await assert.rejects(http.mutation("determinism:attemptInMutation", { what }), refusal);
  }
});

test("a cached result never reaches another identity", async () => {
  const as = (subject) => subject && { issuer: "https://people.example", subject };
  for (const subject of [undefined, "ada", "bob", undefined, "ada"]) {
    for (const caller of [hull.adminHttp(as(subject)), hull.adminClient(as(subject))]) {
      assert.equal(await caller.query("determinism:whoAmI", {}), subject ?? null);
      assert.equal(await caller.query("determinism:whoAmINested", {}), subject ?? null);
      await assert.rejects(caller.query("determinism:refuseMe", {}), RegExp(`no entry for ${subject}`));
    }
  }
  const subjects = Array.from({ length: 20 }, (_, at) => `user ${at}`);
  const atOnce = subjects.map((subject) =>
    hull.adminHttp(as(subject)).query("determinism:whoAmI", { race: true }),
  );
  assert.deepEqual(await Promise.all(atOnce), subjects);
});

test("app code reaches no Java class, file, process or server setting", async () => {
  const present = (name, names) => http.query(name, { names });
  const hostGlobals = [
    "Java",
    "java",
    "Packages",
    "javet",
    "require",
    "Deno",
    "Buffer",
    "WebSocket",
    "load",
    "read",
  ];
  assert.deepEqual(await present("reach:globals", [...hostGlobals, "Convex"]), ["Convex"]);
  const members = ["binding", "getBuiltinModule", "dlopen", "kill", "exit", "cwd", "pid", "env"];
  assert.deepEqual(await present("reach:processMembers", members), ["env"]);
  const variables = ["SERVER_ONLY", "HULL_ADMIN_KEY", "INSTANCE_SECRET", "PATH", "HOME", "CONVEX_CLOUD_URL"];
  assert.deepEqual(await present("reach:variables", variables), ["CONVEX_CLOUD_URL"]);
  await assert.rejects(
    http.query("reach:importModule", { name: "node:fs" }),
    /Uncaught Error: Not supported/,
  );
  await assert.rejects(http.query("reach:compile", {}), /Code generation from strings/);
});

test("raw syscalls give a query no more power than ctx does", async () => {
  const syscall = (op, args) => http.query("reach:syscall", { op: `1.0/${op}`, args: JSON.stringify(args) });
  await assert.rejects(syscall("insert", { table: "doomed", value: {} }), /Unknown async operation/);
  await assert.rejects(syscall("runUdf", { udfType: "mutation", name: "rows:add", args: {} }), /Uncaught/);
  await assert.rejects(syscall("get", { id: 7 }), /Uncaught/);
  await assert.rejects(http.query("reach:syscall", { op: "1.0/get", args: "{" }), /Uncaught/);
  assert.equal(await http.query("rows:count", {}), 0);
});

const TIME = /Function execution timed out \(maximum duration: 1s\)/;
const MEMORY_OR_TIME = /JavaScript execution ran out of memory|Function execution timed out/;
const BAD_FUNCTIONS = {
  endlessLoop: TIME,
  endlessMicrotasks: MEMORY_OR_TIME,
  endlessRecursion: /RangeError: Maximum call stack size exceeded/,
  growingArray: MEMORY_OR_TIME,
  hugeArray: MEMORY_OR_TIME,
  hugeSplit: MEMORY_OR_TIME,
  hugeBuffer: /ran out of memory|timed out|allocation failed/,
  neverSettles: /Returned promise will never resolve/,
  unhandledRejection: /nobody listens/,
};

const atLoad = await http.mutation("state:atLoad", {});

for (const [behaviour, failure] of Object.entries(BAD_FUNCTIONS)) {
  test(`a bad function fails alone: ${behaviour}`, async () => {
    const [culprit, bystander] = [hull.client(), hull.client()];
    const count = watch(bystander, "rows:count");
    let expected = await count.until(Number.isInteger);
    let failed = false;
    const working = (async () => {
      for (; !failed; expected++) await bystander.mutation("rows:add", {});
    })();
    try {
      await assert.rejects(culprit.mutation("bad:inMutation", { behaviour }), failure);
    } finally {
      failed = true;
      await working;
    }
    assert.equal(count.latest, expected);
    assert.equal(await culprit.query("rows:count", { table: "doomed" }), 0);
    for (const client of [culprit, bystander]) assert.equal(client.connectionState().connectionCount, 1);
    await hull.disconnect();
  });
}

test("a query that kills its worker fails as a query, beside one that works", async () => {
  const client = hull.client();
  const [bad, good] = [watch(client, "bad:inQuery", { behaviour: "hugeSplit" }), watch(client, "rows:count")];
  await bad.until((result) => MEMORY_OR_TIME.test(result));
  await good.until(Number.isInteger);
  assert.equal(client.connectionState().connectionCount, 1);
});

test("the time and randomness that a module saw while loading are the same in new workers", async () => {
  for (let round = 0; round < 5; round++) assert.deepEqual(await http.mutation("state:atLoad", {}), atLoad);
});

test("a result that read the clock is cached only briefly", async () => {
  await eventually(async () => (await http.query("determinism:now", {})) > firstClockReading);
});

test("subscriptions stay right whether or not their reads can be foreseen", async () => {
  const client = hull.client();
  const [followed, byChance] = [watch(client, "rows:followed"), watch(client, "rows:byChance")];
  await byChance.until(0);
  for (let rows = 1; rows <= 5; rows++) {
    await followed.until(await http.mutation("rows:addTo", { table: "followed" }));
    await byChance.until(rows);
  }
  assert.deepEqual(byChance.results, [0, 1, 2, 3, 4, 5]);
});
