import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for a loaded machine; a passing test never waits it out. */
export const PATIENCE_MS = 60_000;

/** Repeats `check` until it neither throws nor returns false, and gives its result. */
export async function eventually<T>(check: () => T | Promise<T>, timeoutMs = PATIENCE_MS): Promise<T> {
  const deadline = Date.now() + timeoutMs;
  for (let pause = 5; ; pause = Math.min(pause * 2, 200)) {
    try {
      const result = await check();
      if (result !== false) return result;
      throw new Error(`Still false after ${timeoutMs} ms: ${check}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(pause);
  }
}
