import { createContext, use } from "react";
import { useSearchParams } from "wouter";

/** The app itself has the empty path, and needs no id. */
export interface Component {
  path: string;
  id?: string;
}

export const ComponentContext = createContext<Component>({ path: "" });

export function useComponent(): Component {
  return use(ComponentContext);
}

type Parameters = Record<string, string | undefined>;

export function hrefTo(path: string, parameters: Parameters): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** Makes links that stay in the chosen component. */
export function useHref(): (path: string, parameters?: Parameters) => string {
  const component = useComponent().path;
  return (path, parameters) => hrefTo(path, { component, ...parameters });
}

/** State that lives in the address, so that a link or a reload brings it back. Empty means unset. */
export function useParameter(name: string, { replace = false } = {}): [string, (value: string) => void] {
  const [parameters, setParameters] = useSearchParams();
  function set(value: string) {
    const next = new URLSearchParams(location.search);
    if (value) next.set(name, value);
    else next.delete(name);
    setParameters(next, { replace });
  }
  return [parameters.get(name) ?? "", set];
}
