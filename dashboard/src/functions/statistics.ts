import { usePolled } from "../session/http.ts";
import { useComponent } from "../shell/place.ts";
import type { Kind } from "./specs.ts";

/** The percentiles are in milliseconds, and missing where nothing ran. */
export interface Tally {
  runs: number;
  errors: number;
  hits: number;
  reruns: number;
  conflicts: number;
  read: number;
  returned: number;
  p50?: number;
  p95?: number;
  p99?: number;
}

export interface Named {
  component: string;
  function: string;
}

export interface Summary {
  functions: (Tally & Named & { kind: Kind })[];
  conflicts: (Named & { table: string; document: string; writer: string; count: number; last: number })[];
}

export const callsIn = (tally: Tally) => tally.runs + tally.hits;

/** Of every component. */
export function useSummary() {
  return usePolled<Summary>("statistics");
}

/** Of one function, or of all in the chosen component. */
export function useSeries(name?: string) {
  const query = new URLSearchParams({ component: useComponent().path, ...(name && { function: name }) });
  return usePolled<{ minutes: (Tally & { time: number })[]; total: Tally }>(`statistics/series?${query}`);
}
