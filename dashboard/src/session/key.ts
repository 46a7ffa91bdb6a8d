import { useSyncExternalStore } from "react";
import { serverUrl } from "./page.ts";

// The key lasts as long as the tab. One origin may serve several deployments.
const ITEM = `hull.adminKey ${serverUrl}`;
const listeners = new Set<() => void>();

export function currentKey(): string | null {
  return sessionStorage.getItem(ITEM);
}

export function setKey(key: string | null): void {
  if (key === null) sessionStorage.removeItem(ITEM);
  else sessionStorage.setItem(ITEM, key);
  for (const listener of listeners) listener();
}

/** Takes the key from a link that ends in `#key=...`, and out of the address bar. */
export function adoptKeyFromLink(): void {
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (key === null) return;
  history.replaceState(null, "", location.pathname + location.search);
  setKey(key);
}

function subscribe(listener: () => void) {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function useKey(): string | null {
  return useSyncExternalStore(subscribe, currentKey);
}
