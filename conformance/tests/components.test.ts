import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { eventually, Process, projectRoot, startHull, watch } from "../harness/index.ts";

const hull = await startHull();
const app = hull.app("components");
const http = hull.http();
const inComponent = async (path, ...args) => (await app.cli([...args, "--component", path])).stdout;

test("a push waits for the variables that the app requires", async () => {
  assert.match((await app.tryDeploy()).output, /APP_LABEL/);
  await hull.setEnv({ APP_LABEL: "first" });
  assert.match((await app.deploy()).output, /Installed component left\/audit/);
  await assert.rejects(hull.setEnv({ APP_LABEL: null }), /RequiredEnvironmentVariable/);
});

test("each instance has its own tables, and a subscription follows writes inside it", async () => {
  const totals = watch(hull.client(), "app:totals", {});
  await http.mutation("app:add", { side: "left", amount: 2 });
  await http.mutation("app:add", { side: "right", amount: 5 });
  await totals.until({ left: 2, right: 5 });
  assert.deepEqual(await http.query("app:notes"), []);
});

test("a call across the boundary is a sub-transaction", async () => {
  await assert.rejects(http.mutation("app:addThenFail"), /The caller failed/);
  assert.deepEqual(await http.mutation("app:survive"), { refused: -1000 });
  assert.deepEqual(await http.query("app:totals"), { left: 2, right: 5 });
  assert.deepEqual(await http.query("app:notes"), ["survived"]);
  assert.deepEqual(JSON.parse(await inComponent("left/audit", "run", "log:amounts")), [2]);
});

test("a parent reaches only its children's public functions, and a client reaches none", async () => {
  const reach = (...path) => http.query("app:reach", { path });
  assert.equal(await reach("left", "count", "total"), 2);
  await assert.rejects(reach("left", "count", "secret"), /Couldn't resolve/);
  await assert.rejects(reach("left", "audit", "log", "amounts"), /Couldn't resolve/);
  assert.equal((await reach("left", "count", "page")).page.length, 1);
  const call = { path: "count:total", args: {}, componentPath: "left" };
  assert.equal((await hull.post("/api/function", call)).status, 403);
  assert.notEqual((await (await hull.post("/api/query", call)).json()).status, "success");
  assert.equal((await (await hull.post("/api/function", call, hull.adminHeaders)).json()).value, 2);
});

test("an instance has its own environment, globals and crons", async () => {
  const left = watch(hull.client(), "app:describe", { side: "left" });
  const expected = { appLabel: null, seesAppGlobals: false, ticks: 1, jobs: 0 };
  await left.until({ ...expected, label: "first", path: "left", site: `${hull.siteUrl}/left` });
  await hull.setEnv({ APP_LABEL: "second" });
  await left.until((description) => description.label === "second");
  const right = watch(hull.client(), "app:describe", { side: "right" });
  await right.until({ ...expected, label: "fixed", path: "right", site: hull.siteUrl });
});

test("its HTTP routes are served where it is mounted, and only there", async () => {
  assert.equal(await (await fetch(`${hull.siteUrl}/left/total`)).json(), 2);
  assert.equal((await fetch(`${hull.siteUrl}/total`)).status, 404);
  assert.equal((await fetch(`${hull.siteUrl}/right/total`)).status, 404);
});

test("its files are its own", async () => {
  const { url, urlInApp } = await http.action("app:storeFile", { text: "kept inside" });
  assert.equal(await (await fetch(url)).text(), "kept inside");
  assert.equal(urlInApp, null);
});

test("the CLI lists a component's tables and rows", async () => {
  assert.deepEqual((await inComponent("right", "data")).trim().split("\n"), ["counts", "listeners", "ticks"]);
  assert.equal(JSON.parse(await inComponent("right", "data", "counts", "--format", "json"))[0].amount, 5);
});

test("the generated types pass tsc, and catch a wrong argument", async () => {
  const options = { strict: true, noEmit: true, skipLibCheck: true, module: "preserve", types: ["node"] };
  app.write("tsconfig.json", JSON.stringify({ compilerOptions: options, include: ["convex"] }));
  const tsc = () =>
    new Process(join(projectRoot, "conformance/node_modules/.bin/tsc"), [], { cwd: app.folder }).finished;
  const passed = await tsc();
  assert.equal(passed.code, 0, passed.output);
  app.edit("convex/app.ts", "{ amount: 1000 }", '{ amount: "1000" }');
  assert.match((await tsc()).output, /app\.ts.*'string' is not assignable to type 'number'/);
  app.edit("convex/app.ts", '{ amount: "1000" }', "{ amount: 1000 }");
});

test("unmounting keeps an instance's data, and the handles in it outlive pushes and a restart", async () => {
  await http.mutation("app:listen");
  const mounted = app.read("convex/convex.config.ts");
  app.edit(
    "convex/convex.config.ts",
    'app.use(counter, { name: "right"',
    '// app.use(counter, { name: "right"',
  );
  assert.match((await app.deploy()).output, /Unmounted component right/);
  await assert.rejects(http.query("app:totals"), /Couldn't resolve/);

  await hull.restart();
  app.write("convex/convex.config.ts", mounted);
  await app.deploy();
  assert.deepEqual(await http.query("app:totals"), { left: 2, right: 5 });
  await http.mutation("app:notify");
  await eventually(async () =>
    assert.deepEqual(await http.query("app:notes"), ["survived", "called", "scheduled"]),
  );
  assert.equal((await http.query("app:describe", { side: "right" })).jobs, 1);
  assert.equal((await http.query("app:describe", { side: "left" })).jobs, 0);
});

for (const [alias, withConfig] of [
  ["convex-1.25", false],
  ["convex-1.25", true],
  ["convex-1.31", false],
]) {
  const version = `${alias}${withConfig ? " with a convex.config.ts" : ""}`;
  test(`${version} pushes code and a schema, and is refused a schema that the data breaks`, async () => {
    const older = hull.app("older");
    older.useOlderConvex(alias);
    older.edit("convex/notes.ts", "unset", version);
    if (withConfig) {
      older.write(
        "convex/convex.config.ts",
        'import { defineApp } from "convex/server";\nexport default defineApp();\n',
      );
    }
    await older.deploy();
    await http.mutation("notes:add", { text: version });
    assert.equal(await http.query("notes:version"), version);
    assert.ok((await http.query("notes:list")).includes(version));

    older.edit("convex/schema.ts", "v.string()", "v.number()");
    const refused = await older.tryDeploy();
    assert.equal(refused.code, 1);
    assert.match(refused.output, /in table "notes" does not match the schema/);
  });
}
