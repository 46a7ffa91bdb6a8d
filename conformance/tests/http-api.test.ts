import assert from "node:assert/strict";
import { test } from "node:test";
import { convexToJson } from "convex/values";
import { startHull } from "../harness/index.ts";

const hull = await startHull();
await hull.deploy("basics");
const http = hull.http();

const post = async (...request) => (await hull.post(...request)).json();
const failure = async (pending) => {
  const response = await pending;
  const { code, message } = await response.json();
  assert.ok(message, "a failed request says why");
  return [response.status, code];
};

test("a query sees the mutation that returned before it", async () => {
  for (let round = 1; round <= 20; round++) {
    await http.mutation("counters:increment", { name: "visible" });
    assert.equal(await hull.http().query("counters:get", { name: "visible" }), round);
  }
});

test("functions are reached by every route and spelling", async () => {
  const args = { value: "hello" };
  const search = new URLSearchParams({ path: "values:echo", args: JSON.stringify(args), format: "json" });
  const replies = [
    await post("/api/query", { path: "values:echo", args }),
    await post("/api/query", { path: "values.js:echo", args: [args] }),
    await post("/api/run/values/echo", { args }),
    await post("/api/function", { path: "values:echo", args }, hull.adminHeaders),
    await (await fetch(`${hull.url}/api/query?${search}`)).json(),
  ];
  for (const { status, value } of replies) assert.deepEqual([status, value], ["success", "hello"]);
  assert.equal(await http.query("admin/report", {}), "default export");
  assert.equal((await post("/api/run/admin/report/title", { args: {} })).value, "nested module");
  assert.equal((await post("/api/run/counters/increment", { args: { name: "run" } })).value, 1);
});

test("format chooses how results are written", async () => {
  const value = convexToJson([5n, 2, NaN, -Infinity, new Uint8Array([1, 2]).buffer]);
  const request = (format) => hull.post("/api/query", { path: "values:echo", args: { value }, format });
  const result = async (format) => (await (await request(format)).json()).value;
  for (const format of ["convex_encoded_json", "convex_json"]) assert.deepEqual(await result(format), value);
  for (const format of ["json", "convex_clean_json", undefined]) {
    assert.deepEqual(await result(format), ["5", 2, "NaN", "-Infinity", "AQI="]);
  }
  assert.match(await (await request("export_json")).text(), /\[5,2\.0,\{"\$float":.*\{"\$bytes":"AQI="\}\]/);
  assert.deepEqual(await failure(request("yaml")), [400, "BadFormat"]);
  const thrown = await post("/api/query", {
    path: "values:throwData",
    args: { data: value[0] },
    format: "json",
  });
  assert.equal(thrown.errorData, "5");
});

test("consistent queries stay at one moment, and a batch shares one", async () => {
  const reader = hull.http();
  await http.mutation("counters:transfer", { from: "left", to: "right" });
  assert.equal(await reader.consistentQuery("counters:get", { name: "left" }), -1);
  await http.mutation("counters:transfer", { from: "left", to: "right" });
  assert.equal(await reader.query("counters:get", { name: "right" }), 2);
  assert.equal(await reader.consistentQuery("counters:get", { name: "right" }), 1);

  const queries = ["left", "right", 3].map((name) => ({ path: "counters:get", args: { name } }));
  const { results } = await post("/api/query_batch", { queries });
  assert.deepEqual(
    results.map(({ status, value }) => value ?? status),
    [-2, 2, "error"],
  );
});

test("a failed or missing function is a 200, and a bad request is not", async () => {
  const cases = [
    ["stack", /Uncaught TypeError: boom/],
    ["values:absent", /Could not find public function for 'values:absent'/],
    ["absent:name", /Could not find public function for 'absent:name'/],
    ["counters:read", /Could not find public function for 'counters:read'/],
    ["counters:increment", /Trying to execute counters.js:increment as Query, but it is defined as Mutation/],
  ];
  for (const [path, message] of cases) {
    const response = await hull.post("/api/query", { path, args: {} });
    const body = await response.json();
    assert.deepEqual([response.status, body.status, "errorData" in body], [200, "error", false]);
    assert.match(body.errorMessage, message);
  }
  assert.equal((await failure(hull.post("/api/query", { args: {} })))[0], 400);
  assert.deepEqual(await failure(hull.post("/api/run/values", { args: {} })), [400, "MissingIdentifier"]);
  assert.equal((await hull.post("/api/nothing_here", {})).status, 404);
});

test("browsers on any origin may call the API", async () => {
  const origin = "http://app.example";
  const { headers } = await fetch(`${hull.url}/api/mutation`, {
    method: "OPTIONS",
    headers: {
      origin,
      "Access-Control-Request-Method": "POST",
      "Access-Control-Request-Headers": "convex-client",
    },
  });
  assert.equal(headers.get("access-control-allow-origin"), origin);
  assert.equal(headers.get("access-control-allow-credentials"), "true");
  assert.match(headers.get("access-control-allow-headers"), /convex-client/i);
  assert.match(headers.get("access-control-allow-methods"), /POST/);
  const refused = await hull.post("/api/query", {}, { origin });
  assert.equal(refused.headers.get("access-control-allow-origin"), origin);
});

test("the informational routes need no key", async () => {
  for (const path of ["/", "/version", "/instance_version", "/instance_name"]) {
    const response = await fetch(hull.url + path);
    assert.equal(response.status, 200, path);
    assert.notEqual(await response.text(), "", path);
  }
});

const DEPLOY_STEPS = ["evaluate_schema", "evaluate_push", "start_push", "wait_for_schema", "finish_push"];
const ADMIN_ROUTES = [
  ...DEPLOY_STEPS.map((step) => `POST /api/deploy2/${step}`),
  "POST /api/get_config_hashes",
  "POST /api/function",
  "POST /api/run_test_function",
  "POST /api/update_environment_variables",
  "GET /api/stream_function_logs?cursor=0",
  "GET /api/v1/get_canonical_urls",
];

test("admin routes refuse anyone without the key", async () => {
  const body = JSON.stringify({ path: "counters:increment", args: { name: "guarded" }, changes: [] });
  const wrongKeys = ["", "wrong", hull.adminKey.slice(0, -1), `${hull.adminKey}0`];
  for (const route of ADMIN_ROUTES) {
    const [method, path] = route.split(" ");
    for (const headers of [{}, ...wrongKeys.map((key) => ({ Authorization: `Convex ${key}` }))]) {
      const response = await fetch(hull.url + path, {
        method,
        headers,
        body: method === "POST" ? body : undefined,
      });
      const text = await response.text();
      const allowed = headers.Authorization === "Convex " ? [400, 401, 403] : [401, 403];
      assert.ok(allowed.includes(response.status), `${route} gave ${response.status}: ${text}`);
    }
  }
  assert.equal(await http.query("counters:get", { name: "guarded" }), 0);
  assert.ok(!hull.log().includes(hull.adminKey.slice(0, -1)), "no key reaches the log");
});

test("internal and system functions are for admins only, even once their results are cached", async () => {
  const args = { name: "internal" };
  await hull.setEnv({ SECRET: "hidden value" });
  const system = "_system/cli/queryEnvironmentVariables";
  for (const admin of [hull.adminHttp(), hull.adminClient()]) {
    assert.equal(
      await admin.mutation("counters:internalIncrement", args),
      await admin.query("counters:internalGet", args),
    );
    assert.deepEqual(await admin.query(system, {}), [{ name: "SECRET", value: "hidden value" }]);
  }
  for (const visitor of [http, hull.client()]) {
    await assert.rejects(visitor.query("counters:internalGet", args), /Could not find public function/);
    await assert.rejects(
      visitor.mutation("counters:internalIncrement", args),
      /Could not find public function/,
    );
  }
  assert.equal((await post("/api/run/counters/internalGet", { args })).status, "error");
  assert.equal(await http.query("counters:get", args), 2);

  for (const path of [system, `${system}.js:default`, `/${system}`, `./${system}`]) {
    assert.doesNotMatch(
      await (await hull.post("/api/query", { path, args: {} })).text(),
      /success|hidden value/,
    );
    const socket = await hull.socket();
    socket.subscribe(0, path);
    const outcome = await socket.result(0).catch(() => ({ type: "closed" }));
    assert.match(outcome.type, /QueryFailed|closed/);
  }
  await assert.rejects(http.query("nested:callQuery", { name: system, args: {} }), /Server Error/);
});

test("a wrong admin key on a socket is refused, and what was sent behind it does not run", async () => {
  const socket = await hull.socket();
  socket.send({ type: "Authenticate", tokenType: "Admin", value: "wrong", baseVersion: 0 });
  socket.mutate(0, "counters:increment", { name: "behind" });
  const { authUpdateAttempted, baseVersion } = await socket.next("AuthError");
  assert.deepEqual([authUpdateAttempted, baseVersion], [true, 0]);
  await socket.closed;
  assert.equal(await http.query("counters:get", { name: "behind" }), 0);
});
