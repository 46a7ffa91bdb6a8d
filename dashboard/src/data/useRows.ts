import { useConvex } from "convex/react";
import { convexToJson, jsonToConvex } from "convex/values";
import { useCallback, useEffect, useState } from "react";
import { type Arguments, watch } from "../session/live.ts";
import { useComponent } from "../shell/place.ts";
import { throttled } from "../ui/throttled.ts";
import { PAGE_ROWS, PageWindow } from "./PageWindow.ts";
import type { Step } from "./view.ts";

interface Range {
  table: string;
  index: string;
  order: string;
  range: Step[];
}

/** The live rows of an index range. Hand `onRange` to the grid that shows them. */
export function useRows(range: Range) {
  const client = useConvex();
  const json = JSON.stringify(convexToJson({ ...range, limit: PAGE_ROWS, componentId: useComponent().id }));
  const [state, setState] = useState<{ json: string; rows: PageWindow }>();
  useEffect(() => {
    const args = jsonToConvex(JSON.parse(json)) as Arguments;
    const redraw = throttled<void>(() => setState({ json, rows }));
    const rows: PageWindow = new PageWindow(
      (bounds, onResult) => watch(client, "frontend/tables:page", { ...args, ...bounds }, onResult),
      redraw,
    );
    rows.show(0, 0);
    return () => {
      rows.close();
      redraw.cancel();
    };
  }, [client, json]);
  const rows = state?.json === json ? state.rows : undefined;
  const onRange = useCallback((first: number, last: number) => rows?.show(first, last), [rows]);
  return { rows, onRange };
}
