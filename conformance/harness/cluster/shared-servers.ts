import { Postgres } from "./postgres.ts";
import { Redis } from "./redis.ts";

export interface ServerPorts {
  postgres: number;
  redis: number;
}

let started: Promise<ServerPorts> | undefined;

/** The servers of the whole run if `global-setup.ts` started some, or else ones that end with this process. */
export async function sharedServers(): Promise<ServerPorts> {
  if (process.env.CONFORMANCE_SERVERS) return JSON.parse(process.env.CONFORMANCE_SERVERS);
  started ??= Promise.all([Postgres.create(), Redis.create()]).then(([postgres, redis]) => {
    postgres.unref();
    redis.unref();
    return { postgres: postgres.port, redis: redis.port };
  });
  return await started;
}
