import { Cluster } from "./cluster/cluster.ts";
import type { ServerOptions } from "./server.ts";
import { singleProcess } from "./single-process.ts";

/** Hull's processes and their data, however many they are. A new deployment is not yet started. */
export interface Deployment {
  readonly url: string;
  readonly siteUrl: string;
  /** Starts every node, always on the same ports and data, and waits until clients are served. */
  start(options: ServerOptions): Promise<void>;
  /** Signals every running node and waits for it to end. The data stays. */
  stop(signal: "SIGTERM" | "SIGKILL"): Promise<void>;
  /** What all nodes have printed, over all their runs. */
  log(): string;
  /** Ends the nodes and whatever was started for them. */
  close(): Promise<void>;
}

const setups: Record<string, () => Promise<Deployment>> = {
  single: singleProcess,
  cluster: () => Cluster.create(),
};

/** The set-up under test, chosen by `HULL_SETUP`. */
export const setup = process.env.HULL_SETUP ?? "single";

export function newDeployment(): Promise<Deployment> {
  const create = setups[setup];
  if (!create) throw new Error(`HULL_SETUP is "${setup}", but must be one of: ${Object.keys(setups)}`);
  return create();
}

/** False in the run that shows Hull to behave the same without rewinding. */
export const rewinds = process.env.HULL_REWIND !== "false";
