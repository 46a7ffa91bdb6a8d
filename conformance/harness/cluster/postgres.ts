import { execFileSync, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { chmodSync, chownSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { freePort } from "../ports.ts";
import { Process } from "../process.ts";
import { serverFile } from "./server-files.ts";

/** PostgreSQL refuses to run as root, so root runs it as `nobody`. */
const USER = process.getuid?.() === 0 ? 65_534 : undefined;

/** A real PostgreSQL server on loopback, with its data in a scratch folder. */
export class Postgres {
  readonly port: number;
  readonly #home = mkdtempSync(join(tmpdir(), "hull-postgres-"));
  readonly #settings: string[];
  #server?: Process;

  private constructor(port: number, durable: boolean) {
    this.port = port;
    this.#settings = [
      `port=${port}`,
      "listen_addresses=127.0.0.1",
      "unix_socket_directories=",
      "max_connections=300",
      `fsync=${durable}`,
    ].flatMap((setting) => ["-c", setting]);
    // Ahead of the SIGKILL for all children, which would leave PostgreSQL's shared memory behind.
    process.prependListener("exit", () => {
      const options = { cwd: this.#home, uid: USER, gid: USER };
      spawnSync(join(this.#home, "bin/pg_ctl"), ["stop", "-D", "data", "--mode=immediate"], options);
      rmSync(this.#home, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  /** Without `durable`, commits survive a crash of PostgreSQL but do not wait for the disk. */
  static async create({ durable = false } = {}): Promise<Postgres> {
    const postgres = new Postgres(await freePort(), durable);
    await postgres.#initialize();
    await postgres.start();
    return postgres;
  }

  async start(): Promise<void> {
    this.#server = this.#run("postgres", this.#settings);
    await this.#server.printed(/ready to accept connections/);
  }

  get process(): Process {
    if (!this.#server) throw new Error("PostgreSQL was never started");
    return this.#server;
  }

  unref(): void {
    this.#server?.unref();
  }

  /** Ends every session without a checkpoint, so the next start recovers from the log. */
  async crash(): Promise<void> {
    await this.#server?.stop("SIGQUIT");
  }

  async #initialize(): Promise<void> {
    execFileSync("tar", [
      "-xJf",
      serverFile("postgres-linux-x86_64.txz"),
      "--no-same-owner",
      "-C",
      this.#home,
    ]);
    chmodSync(this.#home, 0o755);
    mkdirSync(join(this.#home, "data"));
    if (USER) chownSync(join(this.#home, "data"), USER, USER);
    const flags = ["--username=postgres", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C"];
    const { code, output } = await this.#run("initdb", flags).finished;
    if (code !== 0) throw new Error(`initdb failed:\n${output}`);
  }

  #run(program: string, args: string[]): Process {
    return new Process(join(this.#home, "bin", program), ["-D", "data", ...args], {
      cwd: this.#home,
      user: USER,
    });
  }
}

export function postgresUrl(port: number, database: string): string {
  return `postgres://postgres@127.0.0.1:${port}/${database}?sslmode=disable`;
}

export async function sql(url: string, statement: string): Promise<Record<string, unknown>[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

/** Gives the new database's name. */
export async function createDatabase(port: number): Promise<string> {
  const name = `test_${randomBytes(6).toString("hex")}`;
  await sql(postgresUrl(port, "postgres"), `CREATE DATABASE ${name} TEMPLATE template0`);
  return name;
}
