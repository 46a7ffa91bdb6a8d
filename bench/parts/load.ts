import type { Process } from "../../conformance/harness/index.ts";
import { percentile, RUN_SECONDS } from "./figures.ts";
import { cpuMillis } from "./processes.ts";

export type Load = { perSecond: number; p99Millis: number; cpuMillisEach: number };

/** Each caller makes one call after another until the time is up. CPU is that of `servers`. */
export async function closedLoop<Caller>(
  callers: Caller[],
  call: (caller: Caller) => Promise<unknown>,
  servers: Process[],
  seconds = RUN_SECONDS,
): Promise<Load> {
  const cpu = () => servers.reduce((sum, server) => sum + cpuMillis(server), 0);
  const latencies: number[] = [];
  const cpuBefore = cpu();
  const start = performance.now();
  await Promise.all(
    callers.map(async (caller) => {
      for (let sent = start; sent < start + seconds * 1000; sent = performance.now()) {
        await call(caller);
        latencies.push(performance.now() - sent);
      }
    }),
  );
  return {
    perSecond: (latencies.length * 1000) / (performance.now() - start),
    p99Millis: percentile(latencies, 0.99),
    cpuMillisEach: (cpu() - cpuBefore) / latencies.length,
  };
}

/** Makes `count` things, a few at a time, so that no listen queue overflows. */
export async function many<T>(
  count: number,
  make: (index: number) => Promise<T>,
  atOnce = 100,
): Promise<T[]> {
  const made: T[] = [];
  while (made.length < count) {
    const length = Math.min(atOnce, count - made.length);
    made.push(...(await Promise.all(Array.from({ length }, (_, at) => make(made.length + at)))));
  }
  return made;
}
