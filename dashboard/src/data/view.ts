import type { Value } from "convex/values";
import { parse } from "../values/parse.ts";
import type { Index } from "./tables.tsx";

export const OPERATORS = [
  ["Eq", "="],
  ["Gt", ">"],
  ["Gte", "≥"],
  ["Lt", "<"],
  ["Lte", "≤"],
] as const;

export type Operator = (typeof OPERATORS)[number][0];

/** A comparison as it was typed. */
export type Clause = { field: string; operator: Operator; text: string };

/** A comparison as the server takes it; without a value it means a missing field. */
export type Step = { type: Operator; fieldPath: string; value?: Value };

export const DEFAULT_INDEX = "by_creation_time";

/** The indexes that can be scanned now, each with the fields that it sorts by. */
export function scannable(indexes: Index[]): Map<string, string[]> {
  const declared = indexes.filter(
    (each) => each.type === "database" && each.live && each.ready && !each.staged,
  );
  return new Map([
    [DEFAULT_INDEX, ["_creationTime"]],
    ["by_id", ["_id"]],
    ...declared.map(({ name, fields = [] }): [string, string[]] => [
      name,
      [...new Set([...fields, "_creationTime"])],
    ]),
  ]);
}

/** Reads the `where` parameter, which anyone may have edited. */
export function clausesIn(parameter: string): Clause[] {
  try {
    const clauses: Clause[] = JSON.parse(parameter);
    return clauses.filter(
      ({ field, operator, text }) =>
        typeof field === "string" &&
        typeof text === "string" &&
        OPERATORS.some(([name]) => name === operator),
    );
  } catch {
    return [];
  }
}

/** What is not a literal is taken as a string, so names and ids need no quotes. */
export function stepOf({ field, operator, text }: Clause): Step {
  const step = { type: operator, fieldPath: field };
  if (text === "undefined") return step;
  if (field === "_creationTime" && /^\d{4}-\d\d-\d\d/.test(text)) {
    const time = Date.parse(text.length === 10 ? `${text}T00:00` : text.replace(" ", "T"));
    if (!Number.isNaN(time)) return { ...step, value: time };
  }
  try {
    return { ...step, value: parse(text) };
  } catch {
    return { ...step, value: text };
  }
}
