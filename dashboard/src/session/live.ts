import { type ConvexReactClient, useConvex } from "convex/react";
import { makeFunctionReference } from "convex/server";
import { convexToJson, jsonToConvex, type Value } from "convex/values";
import { useCallback, useEffect, useState } from "react";
import { useComponent } from "../shell/place.ts";
import { throttled } from "../ui/throttled.ts";
import { messageOf } from "../ui/useTask.ts";
import type { Loaded } from "./http.ts";

export type Arguments = Record<string, Value | undefined>;

/** Subscribes to `_system/<name>` until the returned function is called. */
export function watch<T>(
  client: ConvexReactClient,
  name: string,
  args: Arguments,
  onResult: (result: Loaded<T>) => void,
): () => void {
  const query = client.watchQuery(makeFunctionReference<"query", Arguments, T>(`_system/${name}`), args);
  function report() {
    let result: Loaded<T>;
    try {
      result = { data: query.localQueryResult() };
    } catch (error) {
      result = { error: messageOf(error) };
    }
    if (result.data !== undefined || result.error !== undefined) onResult(result);
  }
  const stop = query.onUpdate(report);
  // Another part of the page may have the result already, and then no update comes.
  const timer = setTimeout(report);
  return () => {
    clearTimeout(timer);
    stop();
  };
}

/** A system query that concerns the whole deployment. */
export function useDeploymentQuery<T>(name: string, args: Arguments = {}): Loaded<T> {
  const client = useConvex();
  const json = JSON.stringify(convexToJson(args));
  const subject = name + json;
  const [state, setState] = useState<Loaded<T> & { subject?: string }>({});
  useEffect(() => {
    const show = throttled((result: Loaded<T>) => setState({ ...result, subject }));
    const stop = watch<T>(client, name, jsonToConvex(JSON.parse(json)) as Arguments, show);
    return () => {
      stop();
      show.cancel();
    };
  }, [client, name, json, subject]);
  return state.subject === subject ? state : {};
}

/** A system query of the chosen component. */
export function useLive<T>(name: string, args: Arguments = {}): Loaded<T> {
  return useDeploymentQuery<T>(name, { ...args, componentId: useComponent().id });
}

/** Runs system mutations in the chosen component. A `{success: false}` result is thrown. */
export function useMutate() {
  const client = useConvex();
  const componentId = useComponent().id;
  return useCallback(
    async <T>(name: string, args: Arguments = {}): Promise<T> => {
      const mutation = makeFunctionReference<"mutation">(`_system/${name}`);
      const result = await client.mutation(mutation, { ...args, componentId });
      if (result?.success === false) throw new Error(result.error);
      return result;
    },
    [client, componentId],
  );
}
