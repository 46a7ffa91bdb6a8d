import { cpus, loadavg, totalmem } from "node:os";
import { stolenMillis } from "./parts/processes.ts";
import { bulkOnPostgres, bulkOnSqlite } from "./workloads/bulk.ts";
import { committer } from "./workloads/committer.ts";
import { fanOut, untouchedSubscriptions } from "./workloads/fan-out.ts";
import { footprint } from "./workloads/footprint.ts";
import { historyCost, pastAtScale } from "./workloads/history.ts";
import { drain } from "./workloads/jobs.ts";
import { largeApp } from "./workloads/large-app.ts";
import { largePush } from "./workloads/modules.ts";
import { ownQueries } from "./workloads/own-queries.ts";
import { cachedQuery, uncachedQuery } from "./workloads/queries.ts";
import { churn, scale } from "./workloads/scale.ts";
import { soak } from "./workloads/soak.ts";
import { newTables } from "./workloads/tables.ts";
import { clusterTransfers, rewoundTransfers, transfers } from "./workloads/transfers.ts";

const WORKLOADS: Record<string, () => Promise<void>> = {
  "large-app": largeApp,
  transfers,
  rewound: rewoundTransfers,
  cluster: clusterTransfers,
  committer,
  cached: cachedQuery,
  uncached: uncachedQuery,
  "fan-out": fanOut,
  "own-queries": ownQueries,
  untouched: untouchedSubscriptions,
  footprint,
  push: largePush,
  scale,
  drain,
  churn,
  bulk: bulkOnSqlite,
  "bulk-postgres": bulkOnPostgres,
  tables: newTables,
  history: historyCost,
  past: pastAtScale,
  soak,
};

const named = process.argv.slice(2);
const chosen = named.length > 0 ? named : Object.keys(WORKLOADS).filter((name) => name !== "soak");
if (!chosen.every((name) => name in WORKLOADS)) {
  console.error(`The benchmarks are: ${Object.keys(WORKLOADS).join(", ")}`);
  process.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
for (const name of chosen) {
  console.log(`\n## ${name} (load ${loadavg()[0]?.toFixed(1)} before)`);
  const [stolenBefore, start] = [stolenMillis(), performance.now()];
  await WORKLOADS[name]?.();
  const share = (stolenMillis() - stolenBefore) / (performance.now() - start) / cpus().length;
  console.log(`The host took away ${Math.round(100 * share)}% of the cores' time.`);
}
process.exit();
