import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { type App, eventually, type Hull } from "../../conformance/harness/index.ts";
import {
  judge,
  medianOfThree,
  millisOf,
  percentile,
  RUN_SECONDS,
  report,
  WARM_UP_SECONDS,
} from "../parts/figures.ts";
import { LeanHttp } from "../parts/lean-clients.ts";
import { closedLoop } from "../parts/load.ts";
import { appFolder, lowerPriority, memoryMegabytes, type Server, withServer } from "../parts/processes.ts";
import { authenticate, featureSource, moduleName, realApp, type Session } from "../parts/real-app.ts";

const CALLERS = 4;
const MODULES_IN_TURN = 200;
const STEADY_CALLS_PER_SECOND = 200;

type Call = (http: LeanHttp) => Promise<unknown>;

/** Goes into each query's arguments, so that none is answered from the cache. */
let serial = 0;

async function site(hull: Hull, path: string, expected: string, cookie = ""): Promise<void> {
  const reply = await (await fetch(hull.siteUrl + path, { headers: { cookie } })).text();
  assert.ok(reply.includes(expected), reply);
}

const trivialCalls = (hull: Hull): Record<string, Call> => ({
  query: (http) => http.call("query", "probe:read", { serial: serial++ }),
  mutation: (http) => http.call("mutation", "probe:write", {}),
  action: (http) => http.call("action", "probe:act", {}),
  "HTTP action": () => site(hull, "/ping", "pong"),
});

const signedInCalls = (hull: Hull, { cookie, token }: Session): Record<string, Call> => ({
  "session lookup": () => site(hull, "/api/auth/get-session", "ada@example.com", cookie),
  "authenticated query": async (http) =>
    assert.match(
      await http.call("query", "auth:me", { serial: serial++ }, `Authorization: Bearer ${token}\r\n`),
      /ada/,
    ),
});

const listIn =
  (modules: number): Call =>
  (http) =>
    http.call("query", `${moduleName(serial++ % modules)}:list`, { owner: `owner ${serial}` });

/** CPU milliseconds of the server and its workers for each kind of call, after a warm-up of them all. */
async function cpuOf(
  server: Server,
  calls: Record<string, Call>,
  warmUp = RUN_SECONDS,
): Promise<Record<string, number>> {
  const callers = Array.from({ length: CALLERS }, () => new LeanHttp(server.hull.url));
  const kinds = Object.entries(calls);
  const costs: Record<string, number> = {};
  for (const [, call] of kinds) await closedLoop(callers, call, [], warmUp / kinds.length);
  for (const [name, call] of kinds) {
    costs[name] = (await medianOfThree(() => closedLoop(callers, call, [server.process()]))).cpuMillisEach;
  }
  for (const caller of callers) caller.close();
  return costs;
}

function compare(
  what: string,
  costs: Record<string, number>,
  baselines: Record<string, number>,
  ...target: ["at least" | "at most", number]
): void {
  for (const [name, cost] of Object.entries(costs))
    judge(`${name}, ${what}`, cost / Number(baselines[name]), ...target);
}

/** Calls arrive on time whether or not earlier ones were answered, so that a stall shows in full. */
async function p99During(hull: Hull, work: () => Promise<unknown>): Promise<number> {
  const idle: LeanHttp[] = [];
  const answered: Promise<number>[] = [];
  const timer = setInterval(() => {
    const http = idle.pop() ?? new LeanHttp(hull.url);
    answered.push(millisOf(() => listIn(MODULES_IN_TURN)(http)).finally(() => idle.push(http)));
  }, 1000 / STEADY_CALLS_PER_SECOND);
  await work().finally(() => clearInterval(timer));
  const latencies = await Promise.all(answered);
  for (const http of idle) http.close();
  return percentile(latencies, 0.99);
}

async function pushUnderLoad({ hull }: Server, app: App): Promise<void> {
  const loaded = async () => Number(Object.values(await hull.metrics("hull_sandbox_modules_loaded")));
  const steady = await p99During(hull, () => sleep(3 * RUN_SECONDS * 1000));
  const before = await loaded();
  app.write(`convex/${moduleName(0)}.ts`, featureSource(0, 1));
  const pushing = await p99During(hull, async () => {
    // A developer's CLI has a machine of its own.
    const cli = app.spawn(["deploy", "--yes", "--typecheck", "disable"]);
    lowerPriority(cli);
    assert.equal((await cli.finished).code, 0, cli.output);
    await sleep(1000);
  });
  assert.match(await new LeanHttp(hull.url).call("query", `${moduleName(0)}:version`, {}), /"value":1/);
  report("A one-file push, no call refused", { steady, pushing, modulesLoaded: (await loaded()) - before });
  judge("p99 during it, times the steady one", pushing / steady, "at most", 3);
}

async function restart({ hull }: Server): Promise<void> {
  const counted = async (name: string) =>
    Number(Object.values(await hull.metrics(`hull_sandbox_modules_${name}`)));
  await hull.restart();
  const warmMillis = await millisOf(() =>
    eventually(async () => (await counted("warmed")) >= MODULES_IN_TURN),
  );
  const http = new LeanHttp(hull.url);
  const firstCallMillis = await millisOf(() => listIn(MODULES_IN_TURN)(http));
  http.close();
  report("After a restart", { warmMillis, firstCallMillis });
  judge("modules compiled again", await counted("compiled"), "at most", 0);
}

const sort: Call = (http) => http.call("query", "sorting:sort", { seed: serial++ });

/** In an empty app, on the release that `BENCH_BASELINE_JAR` names, or else with `HULL_REWIND=false`. */
function sortingBaseline(): Promise<Record<string, number>> {
  const jar = process.env.BENCH_BASELINE_JAR;
  const options = jar ? { jar } : { env: { HULL_REWIND: "false" } };
  return withServer({ app: "empty", ...options }, (server) => cpuOf(server, { sort }, 2 * RUN_SECONDS));
}

export async function largeApp(): Promise<void> {
  const sortedBefore = await sortingBaseline();
  await withServer({}, async (server) => {
    const { hull } = server;
    const app = await realApp(hull);
    report("The first push", { seconds: (await millisOf(() => app.deploy())) / 1000 });
    // The first push also writes `_generated`, which changes the chunk that all modules import.
    await app.deploy();
    const signedIn = signedInCalls(hull, await authenticate(hull, "sign-up", "ada"));

    const large = await cpuOf(server, trivialCalls(hull), WARM_UP_SECONDS);
    const rewound = await cpuOf(server, signedIn, 2 * RUN_SECONDS);
    const { one, many } = await cpuOf(
      server,
      { many: listIn(MODULES_IN_TURN), one: listIn(1) },
      WARM_UP_SECONDS / 2,
    );
    report("CPU in the large app", {
      ...large,
      ...rewound,
      "one module": Number(one),
      "200 modules": Number(many),
    });
    judge("200 modules in turn, times one", Number(many) / Number(one), "at most", 2);
    judge("MB of Hull and its workers", memoryMegabytes(server.process()), "at most", 1500);
    const sorted = await cpuOf(server, { sort });
    report("CPU to build and sort 30,000 objects", { ...sorted, baseline: Number(sortedBefore.sort) });
    compare("times the baseline", sorted, sortedBefore, "at most", 1);
    assert.deepEqual(await hull.metrics("hull_sandbox_slow"), {});
    await pushUnderLoad(server, app);

    // The empty app comes second, so that the warmer JVM is on its side.
    await hull.deploy(appFolder("empty"));
    const empty = await cpuOf(server, trivialCalls(hull));
    report("CPU in an empty app", empty);
    compare("times the empty app's", large, empty, "at most", 1.5);

    await app.deploy();
    const http = new LeanHttp(hull.url);
    for (let call = 0; call < MODULES_IN_TURN; call++) await listIn(MODULES_IN_TURN)(http);
    http.close();
    await restart(server);

    await hull.restart({ env: { HULL_REWIND: "false" } });
    const evaluated = await cpuOf(server, signedIn);
    report("CPU with HULL_REWIND=false", evaluated);
    compare("times cheaper than that", evaluated, rewound, "at least", 10);
  });
}
