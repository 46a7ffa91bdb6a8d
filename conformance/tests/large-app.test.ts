import assert from "node:assert/strict";
import { test } from "node:test";
import { authenticate, MODULES, moduleName, realApp } from "../../bench/parts/real-app.ts";
import { eventually, rewinds, startHull, watch } from "../harness/index.ts";

// Tests share the cores, and loading is limited in CPU time, which a busy machine stretches.
const hull = await startHull({ env: { HULL_MODULE_LOAD_MILLIS: "20000", HULL_FUNCTION_WORKERS: "1" } });
const app = await realApp(hull);
await app.deploy();

const site = async (path) => (await fetch(hull.siteUrl + path)).text();

const counted = async (name) => (await hull.metrics(name))[name];

test("Better Auth, installed as a local component, signs up and signs in", async () => {
  await authenticate(hull, "sign-up", "ada");
  const { cookie, token } = await authenticate(hull, "sign-in", "ada");
  assert.equal(await hull.http(token).query("auth:me"), "ada");
  assert.equal(await hull.http().query("auth:me"), null);
  const session = (headers) =>
    fetch(`${hull.siteUrl}/api/auth/get-session`, { headers }).then((r) => r.json());
  assert.equal((await session({ cookie })).user.email, "ada@example.com");
  assert.equal(await session({}), null);
  await assert.rejects(authenticate(hull, "sign-in", "nobody"), /401/);
});

test("a live query follows writes that pass zod, arktype and a trigger", async () => {
  const list = watch(hull.client(), `${moduleName(0)}:list`, { owner: "ada" });
  const create = (title) =>
    hull.http().mutation(`${moduleName(0)}:create`, { owner: "ada", title, amount: 1200 });
  await create("first");
  await assert.rejects(create("x"), { data: { code: "INVALID" } });
  await create("second");
  await list.until(["second: $1,200.00", "first: $1,200.00"]);
  assert.equal(await hull.adminHttp().query("_system/cli/tableSize", { tableName: "changes" }), 2);
});

test("Hono serves its routes, and import() loads anew for each request", async () => {
  assert.equal(await site("/ping"), "pong");
  assert.equal(await site("/v1/resource0/ada"), '["second: $1,200.00","first: $1,200.00"]');
  assert.equal(await site("/v1/resource99/ada"), "[]");
  for (let call = 0; call < 2; call++) assert.equal(await site("/report/5"), "Report 1: $5.00");
});

test("every call sees fresh state, and none runs the slow way", async () => {
  for (let call = 0; call < 3; call++) {
    assert.deepEqual(await hull.http().query("probe:leak", { call }), [1, 1, 1]);
    assert.equal(await hull.http().query(`${moduleName(MODULES - 1 - call)}:version`), 0);
  }
  const slow = Object.keys(await hull.metrics("hull_sandbox_slow"));
  assert.deepEqual(rewinds ? slow : slow.filter((line) => !line.includes("switched_off")), []);
});

test("after a restart nothing is compiled again, and the modules in use are loaded unasked", async () => {
  await hull.disconnect();
  await hull.restart();
  await eventually(async () => (await counted("hull_sandbox_modules_warmed_total")) >= 3);
  assert.equal(await site("/ping"), "pong");
  assert.equal(await counted("hull_sandbox_modules_compiled_total"), 0);
});
