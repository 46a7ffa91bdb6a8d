import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { suiteRoot } from "../harness/files.ts";
import { seededRandom } from "../harness/random.ts";
import { type Anomaly, check } from "./checker.ts";
import { roundOfFaults } from "./faults.ts";
import type { History } from "./history.ts";
import { startTestBed } from "./test-bed.ts";
import { Workload } from "./workload.ts";

export interface FaultRunOptions {
  /** Fixes the faults, their victims and each client's choices. Timing is still the machine's. */
  seed: number;
  rounds: number;
  extended: boolean;
  report(line: string): void;
}

/** Runs the workload through the faults and checks its history. The log and history stay in `target/faults`. */
export async function runFaults(
  options: FaultRunOptions,
): Promise<{ history: History; anomalies: Anomaly[] }> {
  const { seed, rounds, extended, report } = options;
  const keep = (name: string, content: string) => {
    mkdirSync(join(suiteRoot, "target/faults"), { recursive: true });
    writeFileSync(join(suiteRoot, "target/faults", `${seed}.${name}`), content);
  };
  const bed = await startTestBed({ proxied: true });
  const workload = new Workload(bed.cluster.withRole("gateway").map((gateway) => gateway.url));
  try {
    await workload.start(seed);
    await workload.progresses();
    const random = seededRandom(seed);
    for (let round = 0; round < rounds; round++) {
      for (const fault of roundOfFaults(bed, random, extended)) {
        const began = Date.now();
        try {
          await fault.run();
          await bed.cluster.formed();
          await workload.progresses();
        } catch (cause) {
          throw new Error(`The cluster did not recover from "${fault.name}" (seed ${seed})`, { cause });
        }
        report(`${new Date(began).toISOString()} ${fault.name}: all well after ${Date.now() - began} ms`);
      }
    }
    const history = await workload.finish();
    keep("history.json", JSON.stringify(history));
    const count = (outcome: string) => history.transactions.filter((each) => each.outcome === outcome).length;
    report(
      `${count("ok")} transactions succeeded, ${count("failed")} failed and ${count("unknown")} were left in doubt; ` +
        `subscribers saw ${history.subscribers.flat().length} results`,
    );
    return { history, anomalies: check(history) };
  } finally {
    keep("log", bed.cluster.log());
    await workload.close();
    await bed.close();
  }
}
