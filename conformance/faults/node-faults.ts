import { setTimeout as sleep } from "node:timers/promises";
import type { Place } from "../harness/cluster/network.ts";
import type { ClusterNode, Role } from "../harness/cluster/node.ts";
import { eventually } from "../harness/eventually.ts";
import type { Fault, Scene } from "./fault.ts";
import { NOTES } from "./workload.ts";

/** Longer than a node may be silent, and than the committer's lease. */
const OUTAGE_MS = 4000;
/** Too short for Hazelcast to drop a member, so its requests are just lost. */
const HICCUP_MS = 2500;
/** Long enough for Hazelcast to drop a member, which must then merge back. */
const SPLIT_MS = 8000;
const MAX_SKEW_SECONDS = 45;
const ROLES: Role[] = ["gateway", "functions", "storage", "scheduler", "files"];

/** Faults of Hull's own processes, and of the links between them. */
export function nodeFaults({ bed, workload, random, pick }: Scene): Fault[] {
  const { cluster, network, clocks } = bed;
  const victim = (role: Role) => (role === "storage" ? cluster.committer() : pick(cluster.withRole(role)));
  const replaced = (node: ClusterNode) => eventually(() => cluster.committer() !== node);

  /** Without its search indexes, a node starts as a new container does. */
  const restart = async (node: ClusterNode, signal: NodeJS.Signals, keepsIndexes = random(2) === 0) => {
    await node.stop(signal);
    if (!keepsIndexes) node.dropSearchIndexes();
    cluster.launch(node);
    await node.ready();
    if (keepsIndexes || !node.roles.includes("storage")) return;
    const indexed = await node.metric("hull_search_indexed_total", cluster.adminKey);
    if (indexed < NOTES) throw new Error(`${node.name} was ready with ${indexed} documents indexed`);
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
  const isolate = (node: ClusterNode, until: () => Promise<unknown>) =>
    cut((from, to) => from === node || to === node, until);
  const skew = async (node: ClusterNode) => {
    clocks?.skew(node, pick([-1, 1]) * (1 + random(MAX_SKEW_SECONDS)));
    await sleep(2000);
    await workload.progresses();
    clocks?.skew(node, 0);
  };

  /** As a rolling update does: the next node stops as soon as the last one's successor is ready. */
  const rollWhileSearching = async () => {
    let rolling: ClusterNode | undefined;
    let done = false;
    const roll = async () => {
      for (rolling of cluster.nodes) await restart(rolling, "SIGTERM", false);
      done = true;
    };
    const search = async () => {
      for (; !done; await sleep(100)) {
        const gateway = cluster.withRole("gateway").find((node) => node !== rolling);
        await workload.search(`${gateway?.url}`).catch((cause) => {
          if (gateway !== rolling)
            throw new Error(`A search failed while ${rolling?.name} rolled`, { cause });
        });
      }
    };
    await Promise.all([roll(), search()]);
  };

  const lacksClocks = clocks ? undefined : "libfaketime is not installed";
  return [
    ...ROLES.map(
      (role): Fault => ({
        name: `kill a ${role} node`,
        basic: role !== "files",
        costly: true,
        run: () => restart(victim(role), "SIGKILL", role === "storage" ? false : undefined),
      }),
    ),
    {
      name: "lose a storage node's messages, and then replace the other",
      basic: true,
      costly: true,
      run: async () => {
        const committer = cluster.committer();
        const [other = committer] = cluster.withRole("storage").filter((node) => node !== committer);
        network.cut((from, to) => typeof to !== "string" && (from === other || to === other));
        await sleep(HICCUP_MS);
        network.heal("lose");
        await restart(committer, "SIGKILL", false);
      },
    },
    {
      name: "stop the committer gracefully",
      costly: true,
      run: () => restart(cluster.committer(), "SIGTERM"),
    },
    { name: "stop any node gracefully", costly: true, run: () => restart(pick(cluster.nodes), "SIGTERM") },
    { name: "roll all nodes while searching", costly: true, run: rollWhileSearching },
    {
      name: "freeze the committer past its lease",
      layer: "foreground",
      basic: true,
      run: () => {
        const committer = cluster.committer();
        return freeze(committer, () => replaced(committer));
      },
    },
    {
      name: "freeze any node",
      layer: "foreground",
      run: () => freeze(pick(cluster.nodes), () => sleep(OUTAGE_MS)),
    },
    {
      name: "cut the committer off from everything",
      layer: "foreground",
      basic: true,
      run: () => {
        const committer = cluster.committer();
        return isolate(committer, () => replaced(committer));
      },
    },
    {
      name: "cut any node off until it is dropped",
      layer: "foreground",
      run: () => isolate(pick(cluster.nodes), () => sleep(SPLIT_MS)),
    },
    {
      name: "cut a gateway from a functions node",
      layer: "foreground",
      basic: true,
      run: () => cutBetween(victim("gateway"), victim("functions")),
    },
    {
      name: "cut the storage nodes from each other",
      layer: "foreground",
      run: () =>
        cut((from, to) =>
          [from, to].every((place) => typeof place !== "string" && place.roles.includes("storage")),
        ),
    },
    {
      name: "cut the committer from PostgreSQL",
      run: () => {
        const committer = cluster.committer();
        return cut(
          (from, to) => from === committer && to === "postgres",
          () => replaced(committer),
        );
      },
    },
    {
      name: "let a node send but not receive",
      layer: "foreground",
      run: () => {
        const deaf = pick(cluster.nodes);
        return cut((_, to) => to === deaf);
      },
    },
    { name: "cut everything from Redis", run: () => cut((_, to) => to === "redis") },
    {
      name: "skew the committer's clock",
      layer: "background",
      basic: true,
      impossible: lacksClocks,
      run: () => skew(cluster.committer()),
    },
    {
      name: "skew any node's clock",
      layer: "background",
      impossible: lacksClocks,
      run: () => skew(pick(cluster.nodes)),
    },
  ];
}
