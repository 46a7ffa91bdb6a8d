import assert from "node:assert/strict";
import { test } from "node:test";
import { check } from "../faults/checker.ts";

const add = (key, append) => ({ key, append });
const read = (key, ...values) => ({ key, read: values });
const ok = (start, end, ...steps) => ({ outcome: "ok", start, end, steps });
const bank = (...pairs) => pairs.map(([balance, version]) => ({ balance, version }));
const opening = bank([100, 0], [100, 0]);
const afterOne = bank([90, 1], [110, 1]);
const closing = bank([95, 2], [105, 2]);
const transfer = (id, amount, version) => ({
  id,
  entries: [
    { account: 0, amount: -amount, version },
    { account: 1, amount, version },
  ],
});

/** A correct history with every kind of step and outcome. */
const correct = () => ({
  openingBalance: 100,
  transactions: [
    ok(0, 10, add("x", 1), read("x", 1)),
    ok(5, 15, read("x"), read("y")),
    { outcome: "unknown", start: 11, end: 12, steps: [add("x", 2), add("y", 3)] },
    { outcome: "unknown", start: 11, end: 12, steps: [add("x", 4)] },
    { outcome: "failed", start: 11, end: 12, steps: [add("x", 5)] },
    ok(13, undefined, add("y", 6)),
    ok(20, 30, read("x", 1), read("y")),
    ok(40, 50, { transfer: 7 }),
    ok(51, 55, { accounts: afterOne }),
    ok(60, 70, { transfer: 8 }),
  ],
  subscribers: [[opening, afterOne, closing], [closing]],
  final: {
    lists: { x: [1, 2], y: [3, 6] },
    accounts: closing,
    ledger: [transfer(7, 10, 1), transfer(8, -5, 2)],
  },
});

const withLists =
  (lists, ...transactions) =>
  (history) => {
    Object.assign(history.final.lists, lists);
    history.transactions.push(...transactions);
  };
const withSubscriber =
  (...results) =>
  (history) =>
    history.subscribers.push(results);

const broken = [
  ["an acknowledged append is missing", "lost write", withLists({}, ok(80, 81, add("a", 10)))],
  ["an acknowledged transfer is missing", "lost write", withLists({}, ok(80, 81, { transfer: 10 }))],
  ["a scheduled job never ran", "lost write", withLists({ y: [3] })],
  ["half of a transaction in doubt took effect", "lost write", withLists({ y: [6] })],
  ["an append was applied twice", "doubled write", withLists({ x: [1, 2, 2] })],
  ["a transfer was applied twice", "doubled write", (h) => h.final.ledger.push({ id: 8, entries: [] })],
  ["a failed mutation took effect", "impossible write", withLists({ x: [1, 2, 5] })],
  ["a value came from nowhere", "impossible write", withLists({ x: [1, 2, 99] })],
  ["a read saw a write that was rolled back", "impossible read", withLists({}, ok(80, 81, read("x", 1, 4)))],
  [
    "a read missed its own write",
    "impossible read",
    withLists({ a: [10] }, ok(80, 81, add("a", 10), read("a"))),
  ],
  ["a read missed an acknowledged write", "not strictly serializable", withLists({}, ok(80, 81, read("x")))],
  [
    "a read of the bank was stale",
    "not strictly serializable",
    withLists({}, ok(80, 81, { accounts: afterOne })),
  ],
  [
    "a read saw the future",
    "not strictly serializable",
    withLists({ a: [10] }, ok(80, 81, read("a", 10)), ok(82, 83, add("a", 10))),
  ],
  [
    "two writes took effect against the order in time",
    "not strictly serializable",
    withLists({ a: [11, 10] }, ok(80, 81, add("a", 10)), ok(82, 83, add("a", 11))),
  ],
  [
    "write skew",
    "not strictly serializable",
    withLists({ a: [10], b: [11] }, ok(80, 90, read("b"), add("a", 10)), ok(80, 90, read("a"), add("b", 11))),
  ],
  [
    "a read saw half of a transaction",
    "not strictly serializable",
    withLists(
      { a: [10], b: [11] },
      ok(80, 90, add("a", 10), add("b", 11)),
      ok(80, 90, read("a", 10), read("b")),
    ),
  ],
  ["a balance departs from the ledger", "wrong balance", withSubscriber(bank([80, 1], [120, 1]), closing)],
  [
    "a subscriber saw half a transfer",
    "subscriber saw a wrong total",
    withSubscriber(bank([90, 1], [100, 0]), closing),
  ],
  [
    "a subscriber saw an older state",
    "subscriber went back in time",
    withSubscriber(afterOne, opening, closing),
  ],
  ["a subscriber missed the last update", "subscriber is behind", withSubscriber(opening, afterOne)],
  ["a subscriber's query failed", "subscriber saw an error", withSubscriber("Server Error", closing)],
];

test("the checker accepts a correct history", () => {
  assert.deepEqual(check(correct()), []);
});

for (const [fault, kind, damage] of broken) {
  test(`the checker finds that ${fault}`, () => {
    const history = correct();
    damage(history);
    assert.deepEqual([...new Set(check(history).map((anomaly) => anomaly.kind))], [kind]);
  });
}

test("the checker finds one stale read in a long history", () => {
  const history = correct();
  const values = Array.from({ length: 20_000 }, (_, index) => 100 + index);
  history.final.lists.long = values;
  history.transactions.push(...values.map((value) => ok(value, value + 0.5, add("long", value))));
  assert.deepEqual(check(history), []);
  history.transactions.push(ok(30_000, 30_001, read("long", 100)));
  assert.equal(check(history)[0].kind, "not strictly serializable");
});
