import assert from "node:assert/strict";
import { test } from "node:test";
import { ConvexError, compareValues } from "convex/values";
import { seededRandom, startHull } from "../harness/index.ts";

const hull = await startHull();
await hull.deploy("basics");
const http = hull.http();
const client = hull.client();

const bytes = (...values) => new Uint8Array(values).buffer;
const inGroup = (group) => ({ index: "by_rank", range: [["eq", "group", group]] });
const includes = (text) => (error) => {
  assert.ok(error.message.includes(text), `Expected "${text}" in: ${error.message}`);
  return true;
};

// biome-ignore format: one line for each type, in ascending order
const ASCENDING = [
  null,
  -(2n ** 63n), -1n, 0n, 1n, 2n ** 63n - 1n,
  -Infinity, -Number.MAX_VALUE, -1, -Number.MIN_VALUE, -0, 0, Number.MIN_VALUE, 0.1, 1, 2 ** 53 + 2, 1e21, Infinity, NaN,
  false, true,
  "", "\0", "\0\0", '"\\\n', "a", "a\0", "ab", "é", "\u2028", "\uffff", "😀",
  bytes(), bytes(0), bytes(0, 0), bytes(127), bytes(128), bytes(255),
  [], [null], [1n, "a"], [1], [1, 2], [[]],
  {}, { a: null }, { a: 1 }, { a: 1, b: { c: [bytes(1)] } }, { b: 0n },
];

test("every value survives arguments, results and storage, over both clients", async () => {
  for (const caller of [http, client]) {
    assert.deepEqual(await caller.query("values:echo", { value: ASCENDING }), ASCENDING);
    const id = await caller.mutation("db:insert", { value: { all: ASCENDING } });
    assert.deepEqual((await caller.query("db:get", { id })).all, ASCENDING);
  }
  assert.equal(await http.query("values:echo", {}), null);
});

test("an index sorts values as the package does, with a missing field first", async () => {
  assert.deepEqual(ASCENDING.toSorted(compareValues), ASCENDING);
  const random = seededRandom(1);
  const unsorted = [undefined, ...ASCENDING].map((rank) => ({ group: "order", rank }));
  const values = unsorted
    .map((_, at) => unsorted.length - at)
    .map((left) => unsorted.splice(random(left), 1)[0]);
  await http.mutation("db:insertAll", { values });
  const ranks = async (args) => (await http.query("db:select", args)).map((row) => row.rank);

  assert.deepEqual(await ranks(inGroup("order")), [undefined, ...ASCENDING]);
  assert.deepEqual(await ranks({ ...inGroup("order"), order: "desc" }), [undefined, ...ASCENDING].reverse());
  for (const rank of ASCENDING) {
    const range = [...inGroup("order").range, ["eq", "rank", rank]];
    assert.deepEqual(await ranks({ index: "by_rank", range }), [rank]);
  }
});

test("indexed values that differ only after 200 KB keep their order", async () => {
  const values = ["b", "c", "a"].map((end) => ({ group: "long", rank: "x".repeat(200_000) + end }));
  await http.mutation("db:insertAll", { values });
  const range = [...inGroup("long").range, ["gt", "rank", values[2].rank]];
  const rows = await http.query("db:select", { index: "by_rank", range });
  assert.deepEqual(
    rows.map((row) => row.rank.at(-1)),
    ["b", "c"],
  );
});

test("an id holds its table's number, 16 bytes and a checksum, in Convex's base 32", async () => {
  const id = await http.mutation("db:insert", { table: "people", value: { name: "Ada" } });
  assert.match(id, /^[0-9a-hjkmnp-tv-z]{32}$/);
  const bits = [...id].map((digit) =>
    "0123456789abcdefghjkmnpqrstvwxyz".indexOf(digit).toString(2).padStart(5, "0"),
  );
  const decoded = bits
    .join("")
    .match(/.{8}/g)
    .map((byte) => Number.parseInt(byte, 2));
  assert.ok((decoded[0] & 127) + (decoded[1] << 7) >= 10_001);
  const checksum = decoded
    .slice(0, 18)
    .reduce(([a, b], byte) => [(a + byte) % 256, (a + byte + b) % 256], [0, 0]);
  assert.deepEqual(decoded.slice(18), checksum);
});

test("normalizeId accepts only well-formed ids of the table, whether or not the row exists", async () => {
  const id = await http.mutation("db:insert", { table: "people", value: { name: "Ada" } });
  await http.mutation("db:remove", { id });
  const normalize = (table, id) => http.query("db:normalizeId", { table, id });
  assert.equal(await normalize("people", id), id);
  assert.equal(await normalize("items", id), null);
  assert.equal(await normalize("absent", id), null);
  const mistyped = id.slice(0, -1) + (id.endsWith("0") ? "1" : "0");
  for (const malformed of ["", "hello", id.toUpperCase(), mistyped, `${id}0`]) {
    assert.equal(await normalize("people", malformed), null);
  }
});

test("arguments that match their validators reach the function", async () => {
  const person = await http.mutation("db:insert", { table: "people", value: { name: "Ada" } });
  const scalars = { text: "", float: NaN, integer: 1n, flag: false, nothing: null, bytes: bytes(1), person };
  const args = {
    ...scalars,
    list: ["a"],
    point: { x: 1 },
    scores: { a: 1 },
    either: null,
    exactly: "yes",
    anything: [{}],
  };
  assert.deepEqual(await http.query("values:validated", args), args);
});

test("arguments that do not are refused in Convex's words", async () => {
  const item = await http.mutation("db:insert", { value: {} });
  const mismatch = (path, value, validator) =>
    `Value does not match validator.\nPath: ${path}\nValue: ${value}\nValidator: ${validator}`;
  const cases = [
    [{ text: true }, mismatch(".text", "true", "v.string()")],
    [{ text: null }, mismatch(".text", "null", "v.string()")],
    [{ float: 1n }, mismatch(".float", "1", "v.float64()")],
    [{ integer: 1 }, mismatch(".integer", "1.0", "v.int64()")],
    [{ flag: "no" }, mismatch(".flag", '"no"', "v.boolean()")],
    [{ nothing: false }, mismatch(".nothing", "false", "v.null()")],
    [{ bytes: "AA==" }, mismatch(".bytes", '"AA=="', "v.bytes()")],
    [{ list: ["a", true] }, mismatch(".list[1]", "true", "v.string()")],
    [{ either: true }, mismatch(".either", "true", "v.union(v.string(), v.null())")],
    [{ person: "hello" }, mismatch(".person", '"hello"', 'v.id("people")')],
    [{ scores: { a: true } }, "Value does not match validator.\nPath: .scores"],
    [{ point: {} }, "Object is missing the required field `x`."],
    [{ point: { x: 1, y: 2 } }, "Object contains extra field `y` that is not in the validator."],
    [{ unknown: 1 }, "Object contains extra field `unknown` that is not in the validator."],
    [{ exactly: "no" }, '`"no"` does not match literal validator `v.literal("yes")`.'],
    [
      { person: item },
      `Found ID "${item}" from table \`items\`, which does not match the table name in validator \`v.id("people")\`.`,
    ],
  ];
  for (const [args, detail] of cases) {
    await assert.rejects(
      http.query("values:validated", args),
      includes(`ArgumentValidationError: ${detail}`),
    );
  }
});

test("a result that fails its validator undoes the mutation", async () => {
  await assert.rejects(
    http.mutation("values:returnsString", { group: "returns", value: 1 }),
    /ReturnsValidationError: Value does not match validator/,
  );
  assert.equal(await http.mutation("values:returnsString", { group: "returns", value: "fine" }), "fine");
  assert.equal((await http.query("db:select", inGroup("returns"))).length, 1);
});

test("insert, patch and replace are each held to the schema", async () => {
  const refusal =
    /Failed to insert or update a document in table "people" because it does not match the schema: /;
  const id = await http.mutation("db:insert", { table: "people", value: { name: "Ada" } });
  await assert.rejects(http.mutation("db:insert", { table: "people", value: { name: 1 } }), refusal);
  await assert.rejects(http.mutation("db:patch", { id, value: { age: "old" } }), refusal);
  await assert.rejects(http.mutation("db:patch", { id, unset: ["name"] }), refusal);
  await assert.rejects(http.mutation("db:replace", { id, value: { name: "Ada", extra: 1 } }), refusal);
  assert.deepEqual(Object.keys(await http.query("db:get", { id })).sort(), ["_creationTime", "_id", "name"]);
});

test("a ConvexError brings its data to the client, and a plain error brings none", async () => {
  for (const caller of [http, client]) {
    for (const data of ["text", null, { code: 7n, more: [bytes(1)] }]) {
      const carriesData = (error) => {
        assert.ok(error instanceof ConvexError, error.message);
        assert.deepEqual(error.data, data);
        return true;
      };
      await assert.rejects(caller.query("values:throwData", { data }), carriesData);
      await assert.rejects(caller.mutation("values:throwDataInMutation", { data }), carriesData);
    }
    await assert.rejects(caller.query("stack", {}), (error) => !(error instanceof ConvexError));
  }
});

test("an error names the request, and its stack points into the TypeScript source", async () => {
  await assert.rejects(http.query("stack", {}), ({ message }) => {
    assert.match(message, /^\[Request ID: [0-9a-f]{16}\] Server Error\nUncaught TypeError: boom\n/);
    assert.match(message, /at explode \(\S*convex\/stack\.ts:4:\d+\)\n.*convex\/stack\.ts:9:/);
    return true;
  });
});

test("console output comes back with its level, from failed calls too", async () => {
  const logLines = async (path) =>
    (await (await hull.post("/api/query", { path, args: {} })).json()).logLines;
  const lines = await logLines("values:logs");
  assert.deepEqual(lines.toSpliced(2, 1), ["[DEBUG] 'd'", "[INFO] 'i'", "[WARN] 'w'", "[ERROR] 'e'"]);
  assert.match(lines[2], /^\[LOG\] 'text' 1 \{\s+a: \[\s+2n\s+\]\s+\}$/);
  assert.deepEqual(await logLines("stack"), ["[LOG] 'about to fail'"]);
});
