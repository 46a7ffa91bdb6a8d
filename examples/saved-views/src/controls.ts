import type { View, ViewState } from "../convex/views.ts";

export const sliders = {
  scale: { label: "Scale", min: 10, max: 100, initial: 80 },
  smoothing: { label: "Smoothing", min: 1, max: 12, initial: 1 },
};

export const toggles = {
  fill: { label: "Fill", initial: true },
  dots: { label: "Dots", initial: false },
  grid: { label: "Grid", initial: true },
};

function valuesOf<Value>(
  controls: Record<string, { initial: Value }>,
  saved: Record<string, Value> = {},
): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(controls).map(([key, { initial }]) => [key, saved[key] ?? initial]),
  );
}

/** A value for each of today's controls: the saved one, or the initial one for a control added since. */
export function restore(saved?: ViewState): ViewState {
  return { sliders: valuesOf(sliders, saved?.sliders), toggles: valuesOf(toggles, saved?.toggles) };
}

/** A random walk between 0 and 1. */
export function newPoints(): View["points"] {
  let level = 0.5;
  return Array.from({ length: 48 }, () => {
    level = Math.min(1, Math.max(0, level + (Math.random() - 0.5) / 4));
    return level;
  });
}
