import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, SteppedPush, startHull, watch } from "../harness/index.ts";

const hull = await startHull();
const app = await hull.deploy("workflow");
const http = hull.http();
const client = hull.client();
const version = watch(client, "notes:version");

function setVersion(name) {
  const source = app.read("convex/notes.ts");
  app.write("convex/notes.ts", source.replace(/version = query\(.*/, `version = query(() => "${name}");`));
}

test("run calls public and internal functions, and shows logs and failures", async () => {
  assert.match((await app.cli(["run", "notes:add", '{"text":"milk"}'])).output, /adding milk/);
  assert.deepEqual(JSON.parse((await app.cli(["run", "notes:texts"])).stdout), ["milk"]);
  const missing = await app.tryCli(["run", "notes:absent"]);
  assert.equal(missing.code, 1);
  assert.match(missing.output, /Could not find function[\s\S]*notes:version/);
});

test("env set, get, list and remove, each seen by a live query", async () => {
  const greeting = watch(client, "notes:greeting");
  await greeting.until(null);
  await app.cli(["env", "set", "GREETING", "héllo"]);
  await greeting.until("héllo");
  assert.equal((await app.cli(["env", "get", "GREETING"])).stdout, "héllo\n");
  assert.match((await app.cli(["env", "list", "--include-values"])).stdout, /^GREETING=héllo$/m);
  await app.cli(["env", "remove", "GREETING"]);
  await greeting.until(null);
  await assert.rejects(hull.setEnv({ CONVEX_CLOUD_URL: "x" }), /400.*EnvVarNameForbidden/);
  await assert.rejects(hull.setEnv({ "not a name": "x" }), /400/);
});

test("a deploy reaches open sockets, and removes functions that are gone", async () => {
  await version.until("first");
  const extra = watch(client, "extra:value");
  await extra.until((result) => /Could not find public function/.test(result));
  app.write(
    "convex/extra.ts",
    'import { query } from "./_generated/server";\nexport const value = query(() => 1);',
  );
  await app.deploy();
  await extra.until(1);

  app.remove("convex/extra.ts");
  setVersion("second");
  await app.deploy();
  await version.until("second");
  await extra.until((result) => /Could not find public function/.test(result));
  assert.equal(client.connectionState().connectionCount, 1);
});

test("codegen writes the API's types, and neither it nor a dry run changes what is live", async () => {
  setVersion("never live");
  app.remove("convex/_generated");
  await app.cli(["codegen", "--typecheck", "disable"]);
  assert.match(app.read("convex/_generated/api.d.ts"), /notes: typeof notes/);
  await app.deploy("--dry-run");
  assert.equal(await http.query("notes:version", {}), "second");
});

test("a broken push gets a 400 with file and line, and leaves the running code alone", async () => {
  app.write("convex/broken.ts", 'export const fine = 1;\n\nthrow new Error("broken on purpose");\n');
  const { code, output } = await app.tryDeploy();
  assert.equal(code, 1);
  assert.match(output, /400 Bad Request: InvalidModules/);
  assert.match(output, /broken on purpose[\s\S]*broken\.ts:3/);

  app.write("convex/broken.ts", "for (;;);\nexport {};");
  assert.match((await app.tryDeploy()).output, /400 Bad Request: InvalidModules[\s\S]*broken/);
  app.remove("convex/broken.ts");

  const schema = app.read("convex/schema.ts");
  app.edit("convex/schema.ts", "v.string() })", 'v.string() }).index("by_twice", ["text", "text"])');
  assert.match((await app.tryDeploy()).output, /400 Bad Request[\s\S]*by_twice/);
  app.write("convex/schema.ts", schema);

  assert.equal(await http.query("notes:version", {}), "second");
  assert.deepEqual(version.results, ["first", "second"]);
});

test("a wrong admin key cannot deploy", async () => {
  const env = { CONVEX_SELF_HOSTED_ADMIN_KEY: "not-the-key" };
  const { code, output } = await app.tryCli(["deploy", "--typecheck", "disable"], { env });
  assert.equal(code, 1);
  assert.match(output, /BadAdminKey/);
});

test("only the last step of a push switches code, and it is safe to receive twice", async () => {
  setVersion("stepped");
  const push = await SteppedPush.bundle(hull, app);
  assert.equal((await push.start()).status, 200);
  assert.equal((await push.waitForSchema()).body.type, "complete");
  assert.equal(await http.query("notes:version", {}), "second");
  assert.deepEqual([(await push.finish()).status, (await push.finish()).status], [200, 200]);
  assert.equal(await http.query("notes:version", {}), "stepped");
});

test("dev --once pushes, and writes the URLs to .env.local", async () => {
  setVersion("once");
  await app.cli(["dev", "--once", "--typecheck", "disable"]);
  assert.equal(await http.query("notes:version", {}), "once");
  for (const url of [hull.url, hull.siteUrl]) assert.ok(app.read(".env.local").includes(url));
});

test("dev pushes each saved change, recovers from a broken one, and prints function logs", async (t) => {
  const dev = app.spawn(["dev", "--typecheck", "disable"]);
  t.after(() => dev.stop("SIGKILL"));
  await dev.printed(/Convex functions ready/);
  await eventually(async () => {
    await http.mutation("notes:add", { text: "bread" });
    assert.match(dev.output, /M\(notes:add\).*adding bread/);
  });

  app.write("convex/broken.ts", 'throw new Error("broken while watching");\nexport {};');
  await dev.printed(/broken while watching/);
  app.remove("convex/broken.ts");
  setVersion("watched");
  await version.until("watched");
  assert.equal(client.connectionState().connectionCount, 1);
});
