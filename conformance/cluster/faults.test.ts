import assert from "node:assert/strict";
import { test } from "node:test";
import { runFaults } from "../faults/fault-run.ts";

test("no write is lost or doubled, and no subscriber misled, through kills, freezes, cuts and restarts", async (t) => {
  const report = (line) => t.diagnostic(line);
  const { history, anomalies } = await runFaults({ seed: 1, rounds: 1, extended: false, report });
  assert.deepEqual(anomalies.slice(0, 5), []);

  const succeeded = history.transactions.filter(({ outcome }) => outcome === "ok");
  for (const kind of ["transfer", "append", "read", "accounts"]) {
    assert.ok(
      succeeded.some(({ steps }) => steps.some((step) => kind in step)),
      `there were steps of kind ${kind}`,
    );
  }
  assert.ok(
    succeeded.some(({ end }) => end === undefined),
    "jobs were scheduled",
  );
  assert.ok(succeeded.length < history.transactions.length, "the faults hit some calls");
});
