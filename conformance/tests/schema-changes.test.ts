import assert from "node:assert/strict";
import { test } from "node:test";
import { SteppedPush, seededRandom, startHull } from "../harness/index.ts";

const hull = await startHull();
const app = await hull.deploy("migration");
const http = hull.http();

const ROWS = 6000;
for (let from = 0; from < ROWS; from += 500) await http.mutation("rows:fill", { from, to: from + 500 });

function setSchema({ indexes = "", key = "v.any()", options = "{}" }) {
  app.write(
    "convex/schema.ts",
    `import { defineSchema, defineTable } from "convex/server";
     import { v } from "convex/values";
     const rows = defineTable({ key: ${key}, shade: v.number() })${indexes};
     export default defineSchema({ rows }, ${options});`,
  );
}

async function scan(index) {
  const rows = [];
  for (let result = { continueCursor: null }; !result.isDone; rows.push(...result.page)) {
    result = await http.query("rows:page", { index, cursor: result.continueCursor });
  }
  return rows;
}

/** An index holds exactly the table's rows, by its field and then by age. */
async function assertComplete(index, field) {
  const expected = (await scan("by_creation_time")).sort((a, b) => a[field] - b[field]);
  assert.equal(expected.length, ROWS);
  assert.deepEqual(await scan(index), expected);
}

const BY_KEY = '.index("by_key", ["key"])';

test("a new index backfills while rows are inserted, changed and deleted", async () => {
  setSchema({ indexes: BY_KEY });
  const push = await SteppedPush.bundle(hull, app);
  const random = seededRandom(3);
  let key = ROWS;
  let pushed = false;
  const writers = [hull.http(), hull.http()].map(async (writer) => {
    while (!pushed) await writer.mutation("rows:churn", { key: key++, offset: random(100) });
  });
  try {
    assert.equal((await push.start()).status, 200);
    await assert.rejects(
      http.query("rows:first", { index: "by_key" }),
      /by_key (not found|is currently backfilling)/,
    );
    assert.equal((await push.waitForSchema()).body.type, "complete");
    assert.equal((await push.finish()).status, 200);
  } finally {
    pushed = true;
    await Promise.all(writers);
  }
  assert.ok(key > ROWS + 2);
  await assertComplete("by_key", "key");
});

test("a staged index cannot be queried until it is enabled, and a dropped one is gone", async () => {
  setSchema({ indexes: `${BY_KEY}.index("by_shade", { fields: ["shade"], staged: true })` });
  await app.deploy();
  await assert.rejects(
    http.query("rows:first", { index: "by_shade" }),
    /Index rows.by_shade is currently staged/,
  );
  await http.mutation("rows:churn", { key: 1e6, offset: 0 });

  setSchema({ indexes: '.index("by_shade", ["shade"])' });
  assert.match((await app.deploy()).output, /Deleted table indexes:\s+.*rows\.by_key/);
  await assertComplete("by_shade", "shade");
  await assert.rejects(http.query("rows:first", { index: "by_key" }), /Index rows.by_key not found/);
});

test("an index that keeps its name but changes its fields is rebuilt, and the old one serves meanwhile", async () => {
  setSchema({ indexes: '.index("by_shade", ["key"])' });
  const push = await SteppedPush.bundle(hull, app);
  await push.start();
  await push.waitForSchema();
  await assertComplete("by_shade", "shade");
  assert.equal((await push.finish()).status, 200);
  await assertComplete("by_shade", "key");
});

test("a schema that a document violates is refused, naming table, id and field", async () => {
  const value = { key: "text", shade: 0 };
  const id = await http.mutation("rows:insert", { value });
  setSchema({ key: "v.number()" });
  const { code, output } = await app.tryDeploy();
  assert.equal(code, 1);
  assert.ok(output.includes(`Document with ID "${id}" in table "rows" does not match the schema`), output);
  assert.match(output, /Path: \.key/);
  const second = await http.mutation("rows:insert", { value });

  setSchema({ key: "v.number()", options: "{ schemaValidation: false }" });
  await app.deploy();
  const third = await http.mutation("rows:insert", { value });
  for (const each of [id, second, third]) await http.mutation("rows:remove", { id: each });
});

test("no write slips in between the check and the switch", async () => {
  setSchema({ key: "v.number()" });
  const push = await SteppedPush.bundle(hull, app);
  await push.start();
  assert.equal((await push.waitForSchema()).body.type, "complete");
  const id = await http.mutation("rows:insert", { value: { key: "late", shade: 0 } });
  const refusal = await push.finish();
  assert.equal(refusal.status, 400);

  await http.mutation("rows:remove", { id });
  await push.start();
  await push.waitForSchema();
  assert.equal((await push.finish()).status, 200);
  await assert.rejects(
    http.mutation("rows:insert", { value: { key: "late", shade: 0 } }),
    /does not match the schema/,
  );
});

test("a crash in the middle of a push leaves the old schema, and the next push completes it", async () => {
  setSchema({ indexes: `${BY_KEY}.index("by_shade", ["shade"])` });
  const push = await SteppedPush.bundle(hull, app);
  assert.equal((await push.start()).status, 200);
  await push.poll(1);
  await hull.kill();
  await hull.start();

  await assert.rejects(
    http.query("rows:first", { index: "by_key" }),
    /by_key (not found|is currently backfilling)/,
  );
  await assert.rejects(
    http.mutation("rows:insert", { value: { key: "text", shade: 0 } }),
    /does not match the schema/,
  );
  await http.mutation("rows:churn", { key: 2e6, offset: 5 });
  await app.deploy();
  await assertComplete("by_key", "key");
  await assertComplete("by_shade", "shade");
});

test("the CLI asks before it drops the index of a large table", async () => {
  setSchema({ indexes: BY_KEY });
  const env = { CONVEX_MIN_DOCUMENTS_FOR_INDEX_DELETE_WARNING: "1000" };
  const { code, output } = await app.tryCli(["deploy", "--yes", "--typecheck", "disable"], { env });
  assert.equal(code, 1);
  assert.match(output, /rows\.by_shade/);
  await assertComplete("by_shade", "shade");
});
