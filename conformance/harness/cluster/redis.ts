import { chmodSync } from "node:fs";
import { temporaryFolder } from "../files.ts";
import { freePort } from "../ports.ts";
import { Process } from "../process.ts";
import { serverFile } from "./server-files.ts";

/** A real Redis server on loopback, which keeps nothing. */
export class Redis {
  readonly port: number;
  #server?: Process;

  private constructor(port: number) {
    this.port = port;
  }

  static async create(): Promise<Redis> {
    const redis = new Redis(await freePort());
    await redis.start();
    return redis;
  }

  async start(): Promise<void> {
    const program = serverFile("redis-server-6.2.6-v5-linux-amd64");
    chmodSync(program, 0o755);
    this.#server = new Process(program, ["--bind", "127.0.0.1", "--port", `${this.port}`, "--save", ""], {
      cwd: temporaryFolder("redis"),
    });
    await this.#server.printed(/Ready to accept connections/);
  }

  unref(): void {
    this.#server?.unref();
  }

  async crash(): Promise<void> {
    await this.#server?.stop("SIGKILL");
  }
}
