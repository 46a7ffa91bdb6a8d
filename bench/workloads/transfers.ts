import { Cluster } from "../../conformance/harness/cluster/cluster.ts";
import { Postgres, postgresUrl } from "../../conformance/harness/cluster/postgres.ts";
import { Redis } from "../../conformance/harness/cluster/redis.ts";
import { Hull, type Process } from "../../conformance/harness/index.ts";
import { Bank, type Distribution } from "../parts/bank.ts";
import { judge, median, medianOfThree, RUN_SECONDS, report, WARM_UP_SECONDS } from "../parts/figures.ts";
import type { Load } from "../parts/load.ts";
import { openAccounts, pgbench } from "../parts/pgbench.ts";
import { appFolder, cpuMillis, withServer } from "../parts/processes.ts";

const PAIRS = 7;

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

/** Hull's figures and PostgreSQL's for each distribution, one after the other. */
async function compare(...distributions: Distribution[]): Promise<{ times: number; p99Times: number }[]> {
  const postgres = await Postgres.create({ durable: true });
  const url = postgresUrl(postgres.port, "postgres");
  await openAccounts(url);
  await pgbench(url, "uniform");
  const baselines = new Map<Distribution, { perSecond: number; p99Millis: number }>();
  for (const distribution of distributions)
    baselines.set(distribution, await medianOfThree(() => pgbench(url, distribution)));
  await postgres.crash();
  return await onOneProcess(async (bank, server) => {
    const ratios = [];
    for (const [distribution, baseline] of baselines) {
      report(`PostgreSQL, ${distribution}`, baseline);
      const { perSecond, p99Millis } = await measure(bank, "fresh", distribution, server);
      ratios.push({ times: perSecond / baseline.perSecond, p99Times: p99Millis / baseline.p99Millis });
    }
    return ratios;
  });
}

export async function transfers(): Promise<void> {
  const [uniform, zipf, counter] = await compare("uniform", "zipf", "counter");
  judge("uniform, times PostgreSQL", Number(uniform?.times), "at least", 0.7);
  judge("Zipf, times PostgreSQL", Number(zipf?.times), "at least", 2);
  judge("Zipf p99, times PostgreSQL's", Number(zipf?.p99Times), "at most", 0.5);
  judge("one counter, times PostgreSQL", Number(counter?.times), "at least", 2);
}

/** The two take turns, since the machine's speed drifts by more than they differ. */
export async function rewoundTransfers(): Promise<void> {
  await onOneProcess(async (bank, server) => {
    const rate = async (module: string) => (await bank.transfer(module, "uniform", [server])).perSecond;
    await rate("fresh");
    const pairs = [];
    while (pairs.length < PAIRS) pairs.push({ reused: await rate("warm"), rewound: await rate("fresh") });
    await bank.check();
    report("Transfers a second", {
      rewound: median(pairs.map(({ rewound }) => rewound)),
      reused: median(pairs.map(({ reused }) => reused)),
    });
    const ratio = median(pairs.map(({ rewound, reused }) => rewound / reused));
    judge("rewound, times with experimental_reuseContext", ratio, "at least", 0.9);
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
  judge("split roles, times one process", split.perSecond / single.perSecond, "at least", 0.6);
}
