import { isDeepStrictEqual } from "node:util";
import type { ConvexClient } from "convex/browser";
import { makeFunctionReference } from "convex/server";
import type { Value } from "convex/values";
import { eventually } from "./eventually.ts";

/** A subscription that remembers every result it was given; a failed run is remembered as its `Error`. */
export class Watch {
  readonly results: unknown[] = [];
  readonly stop: () => void;

  constructor(client: ConvexClient, name: string, args: Record<string, Value>) {
    const remember = (result: unknown) => this.results.push(result);
    this.stop = client.onUpdate(makeFunctionReference<"query">(name), args, remember, remember);
  }

  get latest(): unknown {
    return this.results.at(-1);
  }

  /** Waits until the latest result equals `expected`, or satisfies it if it is a function. */
  until(expected: unknown): Promise<unknown> {
    return eventually(() => {
      const { latest } = this;
      if (this.results.length === 0) throw new Error("The subscription has no result");
      const holds = typeof expected === "function" ? expected(latest) : isDeepStrictEqual(latest, expected);
      if (!holds)
        throw new Error(`The subscription never showed ${expected}`, { cause: { expected, latest } });
      return [latest];
    }).then(([latest]) => latest);
  }
}

export function watch(client: ConvexClient, name: string, args: Record<string, Value> = {}): Watch {
  return new Watch(client, name, args);
}
