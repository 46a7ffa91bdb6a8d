import assert from "node:assert/strict";
import { join } from "node:path";
import { Process, projectRoot, temporaryFolder } from "../../conformance/harness/index.ts";
import { ACCOUNTS, Bank, SOCKETS } from "../parts/bank.ts";
import { withBareServer } from "../parts/bare-server.ts";
import { judge, medianOfThree, report, WARM_UP_SECONDS } from "../parts/figures.ts";
import { LeanHttp } from "../parts/lean-clients.ts";
import { closedLoop, type Load } from "../parts/load.ts";
import { appFolder, bareProgram, figuresOf, withServer } from "../parts/processes.ts";

const PAGE = "accounts:page";
const FIRST_PAGE = { from: 0, nonce: 0 };

async function overHttp(
  url: string,
  server: Process,
  call: (http: LeanHttp) => Promise<void>,
): Promise<Load> {
  const connections = Array.from({ length: SOCKETS }, () => new LeanHttp(url));
  await closedLoop(connections, call, [server], WARM_UP_SECONDS);
  const load = await medianOfThree(() => closedLoop(connections, call, [server]));
  for (const connection of connections) connection.close();
  return load;
}

export async function cachedQuery(): Promise<void> {
  let reply = "";
  const call = async (http: LeanHttp) => assert.equal(await http.call("query", PAGE, FIRST_PAGE), reply);
  const cached = await withServer({ app: "bank" }, async ({ hull, process }) => {
    await Bank.open(hull);
    reply = await new LeanHttp(hull.url).call("query", PAGE, FIRST_PAGE);
    return await overHttp(hull.url, process(), call);
  });
  const bare = await withBareServer(reply, (url, server) => overHttp(url, server, call));
  report(`Hull, ${reply.length} bytes`, cached);
  report("Bare Vert.x", bare);
  judge("cached query, times bare Vert.x", cached.perSecond / bare.perSecond, "at least", 0.5);
}

export async function uncachedQuery(): Promise<void> {
  let nonce = 0;
  const { load, documents } = await withServer({ app: "bank" }, async ({ hull, process }) => {
    await Bank.open(hull);
    const load = await overHttp(hull.url, process(), async (http) => {
      const from = (++nonce * 20) % ACCOUNTS;
      assert.ok((await http.call("query", PAGE, { from, nonce })).includes(`"number":${from + 19}.`));
    });
    return {
      load,
      documents: JSON.parse(await new LeanHttp(hull.url).call("query", PAGE, FIRST_PAGE)).value,
    };
  });

  const folder = temporaryFolder("bare-v8");
  const packages = join(projectRoot, "conformance/node_modules");
  const entry = join(appFolder("bank"), "convex/accounts.ts");
  const flags = ["--bundle", "--minify", "--global-name=app", `--outfile=${join(folder, "app.js")}`];
  const bundled = await new Process(join(packages, ".bin/esbuild"), [entry, ...flags], {
    env: { NODE_PATH: packages },
  }).finished;
  assert.equal(bundled.code, 0, bundled.output);
  const bare = await figuresOf<{ cpuMillisEach: number }>(
    bareProgram("BareV8", [folder, JSON.stringify(documents)]),
  );
  report("Hull", load);
  report("Bare V8", bare);
  judge("CPU for each call, times bare V8", load.cpuMillisEach / bare.cpuMillisEach, "at most", 1.5);
}
