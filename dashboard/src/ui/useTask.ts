import { useRef, useState } from "react";

/** Without the wrapping that the Convex client and the gateway add. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error))
    .replace(/^\[CONVEX [^\]]*\] /, "")
    .replace(/^\[Request ID: \w+\] Server Error\n/, "")
    .replace(/\s+Called by client$/, "");
}

/** Something that a button starts: one run at a time, with its failure kept for showing. */
export function useTask<A extends unknown[]>(work: (...args: A) => Promise<unknown>) {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const running = useRef(false);
  async function run(...args: A) {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await work(...args);
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
    running.current = false;
  }
  return { ...state, run, dismiss: () => setState(({ busy }) => ({ busy })) };
}
