import { setTimeout as sleep } from "node:timers/promises";
import type { Place } from "../harness/cluster/network.ts";
import type { ClusterNode, Role } from "../harness/cluster/node.ts";
import { eventually } from "../harness/eventually.ts";
import type { TestBed } from "./test-bed.ts";

/** Longer than a node may be silent, and than the committer's lease. */
const OUTAGE_MS = 4000;

export interface Fault {
  name: string;
  /** Breaks something and mends it again. */
  run(): Promise<void>;
}

/** One of each fault, in a seeded order and with seeded victims. `extended` adds more ways to cut and stop. */
export function roundOfFaults(bed: TestBed, random: (bound: number) => number, extended: boolean): Fault[] {
  const { cluster, network, postgres, redis } = bed;
  const pick = <T>(choices: T[]) => choices[random(choices.length)] as T;
  const victim = (role: Role) => (role === "storage" ? cluster.committer() : pick(cluster.withRole(role)));
  const replaced = (node: ClusterNode) => eventually(() => cluster.committer() !== node);

  const restart = async (node: ClusterNode, signal: NodeJS.Signals) => {
    await node.stop(signal);
    cluster.launch(node);
    await node.ready();
  };
  const freeze = async (node: ClusterNode, until: () => Promise<unknown>) => {
    node.process.signal("SIGSTOP");
    await until().then(() => sleep(random(1000)));
    node.process.signal("SIGCONT");
  };
  const cut = async (
    isCut: (from: ClusterNode, to: Place) => boolean,
    until: () => Promise<unknown> = () => sleep(OUTAGE_MS),
  ) => {
    if (network.cut(isCut) === 0) throw new Error("The cut hit no connection");
    await until();
    network.heal(pick(["deliver", "lose"]));
  };
  const cutBetween = (a: ClusterNode, b: ClusterNode) =>
    cut((from, to) => (from === a && to === b) || (from === b && to === a));

  const roles: Role[] = ["gateway", "functions", "storage", "scheduler", "files"];
  const faults: Record<string, () => Promise<void>> = {
    ...Object.fromEntries(
      roles.map((role) => [`kill a ${role} node`, () => restart(victim(role), "SIGKILL")]),
    ),
    "freeze the committer past its lease": () => {
      const committer = cluster.committer();
      return freeze(committer, () => replaced(committer));
    },
    "cut the committer off from everything": () => {
      const committer = cluster.committer();
      return cut(
        (from, to) => from === committer || to === committer,
        () => replaced(committer),
      );
    },
    "cut a gateway from a functions node": () => cutBetween(victim("gateway"), victim("functions")),
    "restart Redis": async () => {
      await redis.crash();
      await sleep(1000 + random(1000));
      await redis.start();
    },
    "restart PostgreSQL": async () => {
      await postgres.crash();
      await sleep(random(1000));
      await postgres.start();
    },
  };
  if (extended) {
    Object.assign(faults, {
      "cut the storage nodes from each other": () =>
        cut((from, to) =>
          [from, to].every((place) => typeof place !== "string" && place.roles.includes("storage")),
        ),
      "cut the committer from PostgreSQL": () => {
        const committer = cluster.committer();
        return cut(
          (from, to) => from === committer && to === "postgres",
          () => replaced(committer),
        );
      },
      "let a node send but not receive": () => {
        const deaf = pick(cluster.nodes);
        return cut((_, to) => to === deaf);
      },
      "cut everything from Redis": () => cut((_, to) => to === "redis"),
      "freeze any node": () => freeze(pick(cluster.nodes), () => sleep(OUTAGE_MS)),
      "stop the committer gracefully": () => restart(cluster.committer(), "SIGTERM"),
      "stop any node gracefully": () => restart(pick(cluster.nodes), "SIGTERM"),
    });
  }
  return Object.entries(faults)
    .map(([name, run]) => ({ name, run, rank: random(2 ** 30) }))
    .sort((a, b) => a.rank - b.rank);
}
