import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Deployment } from "../deployment.ts";
import { eventually } from "../eventually.ts";
import type { Env } from "../process.ts";
import { type S3Server, startS3 } from "../s3.ts";
import type { ServerOptions } from "../server.ts";
import { ClusterNode, type Role } from "./node.ts";
import { createDatabase, postgresUrl, sql } from "./postgres.ts";
import { type ServerPorts, sharedServers } from "./shared-servers.ts";

/** Each node's roles, by its name. */
export type Layout = Record<string, Role[]>;

/** The fewest processes that still put a network under every call of a function and of a transaction. */
const SPLIT: Layout = { edge: ["gateway", "scheduler"], compute: ["functions"], data: ["storage", "files"] };

/** Hull's roles as separate processes, with a database, a Redis channel and a bucket of their own. */
export class Cluster implements Deployment {
  readonly nodes: ClusterNode[] = [];
  readonly database: string;
  /** Every node's settings, unless its own or those given to `start` say otherwise. */
  readonly env: Env;
  readonly #s3: S3Server;
  #options: ServerOptions = {};
  #log = "";

  private constructor(servers: ServerPorts, database: string, s3: S3Server) {
    this.database = database;
    this.#s3 = s3;
    this.env = {
      ...s3.env,
      POSTGRES_URL: postgresUrl(servers.postgres, database),
      REDIS_URL: `redis://127.0.0.1:${servers.redis}`,
      INSTANCE_NAME: database,
      INSTANCE_SECRET: randomBytes(32).toString("hex"),
      // A node that is short of CPU must not be taken for dead.
      HULL_CLUSTER_TIMEOUT_MS: "30000",
      HULL_SCHEDULER_LOST_AFTER_SECONDS: "15",
    };
  }

  static async create(layout = SPLIT, ownServers?: ServerPorts): Promise<Cluster> {
    const [servers, s3] = await Promise.all([ownServers ?? sharedServers(), startS3()]);
    const cluster = new Cluster(servers, await createDatabase(servers.postgres), s3);
    for (const [name, roles] of Object.entries(layout))
      cluster.nodes.push(await cluster.newNode(name, roles));
    Object.assign(cluster.env, { CONVEX_CLOUD_ORIGIN: cluster.url, CONVEX_SITE_ORIGIN: cluster.siteUrl });
    return cluster;
  }

  /** That of the first gateway. */
  get url(): string {
    return this.#first("gateway").url;
  }

  get siteUrl(): string {
    return this.#first("gateway").siteUrl;
  }

  get adminKey(): string {
    return this.#options.env?.HULL_ADMIN_KEY ?? "";
  }

  withRole(role: Role): ClusterNode[] {
    return this.nodes.filter((node) => node.roles.includes(role));
  }

  /** A node that is not yet one of `nodes`. */
  newNode(name: string, roles: Role[]): Promise<ClusterNode> {
    return ClusterNode.create(name, roles, (text) => {
      this.#log += text;
    });
  }

  async start(options: ServerOptions): Promise<void> {
    // As an operator must, who moves all nodes to another secret or file storage.
    if (this.#log && !isDeepStrictEqual(options.env, this.#options.env)) {
      await sql(`${this.env.POSTGRES_URL}`, "DELETE FROM hull_agreements");
    }
    this.#options = options;
    for (const node of this.nodes) this.launch(node);
    await this.formed();
  }

  /** Starts one node's process, without waiting for it. */
  launch(node: ClusterNode) {
    const members = this.nodes.map((member) => member.memberAddress);
    return node.launch(members, { ...this.#options, env: { ...this.env, ...this.#options.env } });
  }

  /** Waits until every node is ready and reaches all the others. */
  async formed(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.ready()));
    for (const node of this.nodes) {
      await eventually(async () => {
        const reached = (await node.view(this.adminKey)).filter((other) => other.reachable);
        if (reached.length !== this.nodes.length)
          throw new Error(`${node.name} reaches ${JSON.stringify(reached)}`);
      });
    }
  }

  /** The storage node that announced the highest epoch. */
  committer(): ClusterNode {
    const claims = [...this.#log.matchAll(/^\[(.+?)\] .*This node is the committer, in epoch (\d+)/gm)];
    const name = claims.sort((a, b) => Number(a[2]) - Number(b[2])).at(-1)?.[1];
    const node = this.nodes.find((each) => each.name === name);
    if (!node) throw new Error("No node has become the committer");
    return node;
  }

  /** Storage goes last, as the others need it to finish their calls. */
  async stop(signal: "SIGTERM" | "SIGKILL"): Promise<void> {
    const storage = this.withRole("storage");
    const others = this.nodes.filter((node) => !storage.includes(node));
    for (const group of signal === "SIGKILL" ? [this.nodes] : [others, storage]) {
      await Promise.all(group.map((node) => node.stop(signal)));
    }
  }

  log(): string {
    return this.#log;
  }

  async close(): Promise<void> {
    await this.stop("SIGKILL");
    await this.#s3.close();
  }

  #first(role: Role): ClusterNode {
    const [node] = this.withRole(role);
    if (!node) throw new Error(`The cluster has no ${role}`);
    return node;
  }
}
