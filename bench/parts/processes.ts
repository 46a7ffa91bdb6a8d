import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { delimiter, join } from "node:path";
import {
  answering,
  freePort,
  Hull,
  Process,
  projectRoot,
  temporaryFolder,
} from "../../conformance/harness/index.ts";
import type { Env } from "../../conformance/harness/process.ts";

const JAR = join(projectRoot, "server/target/hull.jar");
const MILLIS_PER_TICK = 10;

/** One Hull on SQLite, started by the script that users run. */
export interface Server {
  hull: Hull;
  dataFolder: string;
  process(): Process;
}

export async function withServer<T>(
  options: { app?: string; env?: Env; heap?: string; jar?: string },
  use: (server: Server) => Promise<T>,
): Promise<T> {
  const [port, sitePort, dataFolder] = [await freePort(), await freePort(), temporaryFolder("data")];
  const args = ["serve", "--data", dataFolder, "--port", `${port}`, "--site-port", `${sitePort}`];
  const url = `http://127.0.0.1:${port}`;
  let running: Process;
  const stop = async (signal: NodeJS.Signals) => void (await running.stop(signal));
  const hull = new Hull(
    {
      url,
      siteUrl: `http://127.0.0.1:${sitePort}`,
      async start({ env, heap }) {
        const launch = { ...env, HULL_JAR: options.jar ?? JAR, JAVA_OPTS: heap && `-Xmx${heap}` };
        running = new Process(join(projectRoot, "server/src/archive/hull"), args, { env: launch });
        await answering(running, `${url}/version`);
      },
      stop,
      log: () => running.output,
      close: () => stop("SIGTERM"),
    },
    options,
  );
  await hull.start();
  try {
    if (options.app) await hull.deploy(appFolder(options.app));
    return await use({ hull, dataFolder, process: () => running });
  } finally {
    await hull.close();
  }
}

export const appFolder = (name: string): string => join(projectRoot, "bench/apps", name);

/** Starts one of the programs in `bench/src`, with Hull's libraries and collector. */
export function bareProgram(name: string, args: string[]): Process {
  const classPath = [JAR, join(projectRoot, "bench/target/classes")].join(delimiter);
  return new Process("java", ["-XX:+UseG1GC", "-cp", classPath, `hull.bench.${name}`, ...args]);
}

/** The figures that such a program prints as its last line, in JSON. */
export async function figuresOf<Figures>(program: Process): Promise<Figures> {
  const { code, stdout, output } = await program.finished;
  if (code !== 0) throw new Error(output);
  return JSON.parse(String(stdout.trim().split("\n").at(-1)));
}

/** Linux may share the cores among sessions first, and each started process has its own. */
export function lowerPriority({ pid }: Process): void {
  const { PRIORITY_LOW } = constants.priority;
  setPriority(pid, PRIORITY_LOW);
  if (existsSync(`/proc/${pid}/autogroup`)) writeFileSync(`/proc/${pid}/autogroup`, `${PRIORITY_LOW}`);
}

/** Sums a number from a file under `/proc` over a process and its workers. */
function sumOver(root: Process, file: string, read: (text: string) => number): number {
  let sum = 0;
  for (const pid of [root.pid, ...root.descendants()]) {
    try {
      sum += read(readFileSync(`/proc/${pid}/${file}`, "utf8"));
    } catch (error) {
      if (pid === root.pid) throw error;
    }
  }
  return sum;
}

/** User and system time so far, that of workers which have ended included. */
export function cpuMillis(root: Process): number {
  return sumOver(root, "stat", (text) => {
    const ticks = text
      .slice(text.lastIndexOf(")") + 2)
      .split(" ")
      .slice(11, 15);
    return ticks.reduce((sum, each) => sum + Number(each), 0) * MILLIS_PER_TICK;
  });
}

/** For how long so far this machine's cores wanted to run while the host ran something else. */
export function stolenMillis(): number {
  return Number(readFileSync("/proc/stat", "utf8").split(/\s+/)[8]) * MILLIS_PER_TICK;
}

const megabytesIn = (rollup: string): number => Number(/^Pss:\s+(\d+)/m.exec(rollup)?.[1] ?? 0) / 1024;

/** Proportional set size, which counts a page that several workers share once. */
export function memoryMegabytes(root: Process): number {
  return Object.values(memoryByProcess(root)).reduce((sum, each) => sum + each);
}

/** The same for each process by itself: `server`, and each worker's role and id. */
export function memoryByProcess(root: Process): Record<string, number> {
  const found: Record<string, number> = {};
  for (const pid of [root.pid, ...root.descendants()]) {
    try {
      const role = /TRANSACTIONS|ACTIONS|LOADER/.exec(readFileSync(`/proc/${pid}/cmdline`, "utf8"));
      const name = pid === root.pid ? "server" : `${role?.[0].toLowerCase() ?? "other"} ${pid}`;
      found[name] = megabytesIn(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"));
    } catch (error) {
      if (pid === root.pid) throw error;
    }
  }
  return found;
}
