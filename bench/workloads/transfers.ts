import { Cluster } from "../../conformance/harness/cluster/cluster.ts";
import { Postgres, postgresUrl } from "../../conformance/harness/cluster/postgres.ts";
import { Redis } from "../../conformance/harness/cluster/redis.ts";
import { Hull, type Process } from "../../conformance/harness/index.ts";
import { Bank, type Distribution } from "../parts/bank.ts";
import { judge, medianOfThree, RUN_SECONDS, report, WARM_UP_SECONDS } from "../parts/figures.ts";
import type { Load } from "../parts/load.ts";
import { openAccounts, pgbench } from "../parts/pgbench.ts";
import { appFolder, cpuMillis, withServer } from "../parts/processes.ts";

async function measure(
  bank: Bank,
  module: string,
  distribution: Distribution,
  server: Process,
): Promise<Load> {
  await bank.transfer(module, distribution, [server]);
  const load = await medianOfThree(() => bank.transfer(module, distribution, [server]));
  await bank.check();
  report(`Hull, ${distribution}, ${module} context`, load);
  return load;
}

async function onOneProcess<T>(use: (bank: Bank, server: Process) => Promise<T>): Promise<T> {
  return await withServer({ app: "bank" }, async (server) => {
    const bank = await Bank.open(server.hull);
    await bank.transfer("warm", "uniform", [server.process()], WARM_UP_SECONDS);
    return await use(bank, server.process());
  });
}

export async function transfers(): Promise<void> {
  const postgres = await Postgres.create({ durable: true });
  const url = postgresUrl(postgres.port, "postgres");
  await openAccounts(url);
  await pgbench(url, "uniform");
  const uniform = await medianOfThree(() => pgbench(url, "uniform"));
  const zipf = await medianOfThree(() => pgbench(url, "zipf"));
  await postgres.crash();
  report("PostgreSQL, uniform", uniform);
  report("PostgreSQL, zipf", zipf);

  await onOneProcess(async (bank, server) => {
    const warm = await measure(bank, "warm", "uniform", server);
    const fresh = await measure(bank, "fresh", "uniform", server);
    const contended = await measure(bank, "fresh", "zipf", server);
    judge("uniform, times PostgreSQL", fresh.perSecond / uniform.perSecond, "at least", 0.3);
    judge("with reuseContext, times PostgreSQL", warm.perSecond / uniform.perSecond, "at least", 1);
    judge("Zipf, times PostgreSQL", contended.perSecond / zipf.perSecond, "at least", 1.5);
    judge("Zipf p99, times PostgreSQL's", contended.p99Millis / zipf.p99Millis, "at most", 0.5);
  });
}

export async function clusterTransfers(): Promise<void> {
  const single = await onOneProcess((bank, server) => measure(bank, "fresh", "uniform", server));

  const [postgres, redis] = [await Postgres.create({ durable: true }), await Redis.create()];
  const cluster = await Cluster.create(undefined, { postgres: postgres.port, redis: redis.port });
  const hull = new Hull(cluster, { fullSpeed: true });
  await hull.start();
  await hull.deploy(appFolder("bank"));
  const bank = await Bank.open(hull);
  const processes = [
    ...cluster.nodes.map((node) => [node.roles.join("+"), node.process] as const),
    ["PostgreSQL", postgres.process] as const,
  ];
  await bank.transfer("warm", "uniform", [], 2 * WARM_UP_SECONDS);
  await bank.transfer("fresh", "uniform", []);
  const split = await medianOfThree(async () => {
    const before = processes.map(([, each]) => cpuMillis(each));
    const { perSecond, p99Millis } = await bank.transfer("fresh", "uniform", []);
    const cpu = processes.map(([name, each], at): [string, number] => [
      `cpuMillisEach(${name})`,
      (cpuMillis(each) - Number(before[at])) / (perSecond * RUN_SECONDS),
    ]);
    return { perSecond, p99Millis, ...Object.fromEntries(cpu) };
  });
  await bank.check();
  await hull.close();
  await postgres.crash();
  report("Hull, roles in three processes", split);
  judge("split roles, times one process", split.perSecond / single.perSecond, "at least", 0.5);
}
