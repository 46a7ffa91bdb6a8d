import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { connect, createServer, type Server, type Socket } from "node:net";
import { freePort } from "../ports.ts";
import type { ClusterNode } from "./node.ts";

/** A node, or the name of a server such as "postgres". */
export type Place = ClusterNode | string;

interface Connection {
  caller: Socket;
  callee: Socket;
  to: Place;
  from?: ClusterNode;
}

/**
 * TCP proxies on loopback, through which the nodes reach each other and their servers. A cut link holds
 * whatever is sent and reports no error, as a broken network does.
 */
export class Network {
  readonly #nodes: ClusterNode[];
  readonly #proxies: Server[] = [];
  readonly #connections = new Set<Connection>();
  readonly #held = new Set<Connection>();
  #isCut?: (from: ClusterNode, to: Place) => boolean;

  constructor(nodes: ClusterNode[]) {
    this.#nodes = nodes;
  }

  /** Gives the port of a new proxy for `to`, which listens on `port`. */
  async proxy(to: Place, port: number): Promise<number> {
    const proxy = createServer({ noDelay: true }, (caller) => {
      this.#relay({ caller, callee: connect({ host: "127.0.0.1", port, noDelay: true }), to });
    });
    this.#proxies.push(proxy);
    const front = await freePort();
    await new Promise<void>((resolve) => proxy.listen(front, "127.0.0.1", resolve));
    return front;
  }

  /** Has the other nodes reach this one through proxies. Call it before any node starts. */
  async surround(node: ClusterNode): Promise<void> {
    const bus = await freePort();
    node.env.HULL_CLUSTER_BUS_PORT = `${bus}`;
    node.env.HULL_CLUSTER_PUBLIC_BUS_PORT = `${await this.proxy(node, bus)}`;
    node.env.HULL_CLUSTER_PUBLIC_ADDRESS = `127.0.0.1:${await this.proxy(node, node.ports.cluster)}`;
  }

  /** Cuts present and future connections, by who opened them and to where. Gives how many it cut now. */
  cut(isCut: (from: ClusterNode, to: Place) => boolean): number {
    this.#isCut = isCut;
    for (const connection of this.#connections) this.#holdIfCut(connection);
    return this.#held.size;
  }

  /** What was held either arrives late or is lost with its connection. */
  heal(held: "deliver" | "lose"): void {
    this.#isCut = undefined;
    for (const { caller, callee } of this.#held) {
      if (held === "deliver") caller.pipe(callee).pipe(caller);
      else for (const socket of [caller, callee]) socket.destroy();
    }
    this.#held.clear();
  }

  close(): void {
    for (const proxy of this.#proxies) proxy.close();
    for (const { caller } of this.#connections) caller.destroy();
  }

  #relay(connection: Connection): void {
    const { caller, callee } = connection;
    this.#connections.add(connection);
    for (const [socket, other] of [
      [caller, callee],
      [callee, caller],
    ] as const) {
      socket.on("error", () => {});
      socket.on("close", () => {
        this.#connections.delete(connection);
        if (!this.#held.has(connection)) other.destroySoon();
      });
    }
    caller.pipe(callee).pipe(caller);
    this.#holdIfCut(connection);
  }

  #holdIfCut(connection: Connection): void {
    if (!this.#isCut) return;
    connection.from ??= this.#ownerOf(connection.caller);
    if (!connection.from || !this.#isCut(connection.from, connection.to)) return;
    this.#held.add(connection);
    connection.caller.unpipe().pause();
    connection.callee.unpipe().pause();
  }

  /** All nodes share one address, so only the kernel can tell which of them opened a connection. */
  #ownerOf({ remotePort, localPort }: Socket): ClusterNode | undefined {
    const portOf = (address = "") => Number.parseInt(address.slice(-4), 16);
    const row = ["tcp", "tcp6"]
      .flatMap((table) => orNothing(() => readFileSync(`/proc/net/${table}`, "utf8").split("\n")))
      .map((line) => line.trim().split(/\s+/))
      .find(([, local, remote]) => portOf(local) === remotePort && portOf(remote) === localPort);
    return this.#nodes.find((node) => node.running && openFiles(node).includes(`socket:[${row?.[9]}]`));
  }
}

function openFiles(node: ClusterNode): string[] {
  const folder = `/proc/${node.process.pid}/fd`;
  return orNothing(() => readdirSync(folder)).flatMap((fd) =>
    orNothing(() => [readlinkSync(`${folder}/${fd}`)]),
  );
}

/** Files under /proc come and go. */
function orNothing(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}
