import { parseArgs } from "node:util";
import { Hull } from "../harness/index.ts";
import { systemdUnit } from "../harness/systemd-unit.ts";
import { FLOODS, LOADS } from "./loads.ts";
import { strain } from "./strain.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    rounds: { type: "string", default: "10" },
    "at-once": { type: "string", default: "32" },
  },
});
const [seed, rounds, atOnce] = [Number(values.seed), Number(values.rounds), Number(values["at-once"])];
const names = Object.keys({ ...LOADS, ...FLOODS });
if (
  ![seed, rounds, atOnce].every((number) => Number.isInteger(number) && number > 0) ||
  !positionals.every((name) => names.includes(name))
) {
  console.error(
    `Usage: run.ts [--seed N] [--rounds N] [--at-once N] [LOAD...], where a load is one of: ${names.join(", ")}`,
  );
  process.exit(2);
}

const repeated = Array.from({ length: rounds }, () => Object.entries(LOADS)).flat();
const loads = [...repeated, ...Object.entries(FLOODS)].filter(
  ([name]) => positionals.length === 0 || positionals.includes(name),
);
// The short window has the results of mutations swept while the loads still run.
const hull = new Hull(await systemdUnit(), {
  fullSpeed: true,
  jvmFlags: ["-Xlog:gc"],
  env: { HULL_REPLAY_WINDOW_SECONDS: "60" },
});
await hull.start();
const { served, refusals, faults } = await strain(hull, await hull.deploy("strain"), {
  seed,
  loads,
  atOnce,
  report: console.log,
});
if (faults.length > 0) console.log(hull.log().slice(-10_000), faults);
console.log(
  `${loads.length} loads with seed ${seed}: ${served} served in full, ${faults.length} faults. Refusals:`,
  refusals,
);
const survivors = [...hull.log().matchAll(/Pause (?:Full|Young \(Mixed\)).*->(\d+)M/g)].map(([, megabytes]) =>
  Number(megabytes),
);
console.log(`At most ${Math.max(0, ...survivors)} MB of the heap outlived a collection of old objects.`);
await hull.close();
process.exit(faults.length === 0 ? 0 : 1);
