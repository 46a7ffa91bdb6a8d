import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { after } from "node:test";
import { eventually } from "./eventually.ts";

/** A loopback server that holds an app's `fetch` until the test lets it go, so no test has to sleep. */
export interface Gate {
  url: string;
  /** The requests that have come so far. */
  readonly arrivals: number;
  /** Waits for as long as requests keep coming. */
  reachedBy(count: number): Promise<void>;
  /** Answers the requests that are held, and later ones at once. */
  open(): void;
}

export async function startGate(): Promise<Gate> {
  const requests: ServerResponse[] = [];
  let isOpen = false;
  const server = createServer((_, response) => {
    requests.push(response);
    if (isOpen) response.end();
  });
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 1024 }), "listening");
  after(() => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    get arrivals() {
      return requests.length;
    },
    async reachedBy(count) {
      for (let seen = requests.length; seen < count; seen = requests.length) {
        await eventually(() => {
          if (requests.length === seen) throw new Error(`${seen} of ${count} reached the gate`);
        });
      }
    },
    open() {
      isOpen = true;
      for (const response of requests) response.end();
    },
  };
}
