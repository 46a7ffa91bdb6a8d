import { type JSONValue, jsonToConvex, type Value } from "convex/values";
import { print, printName } from "./print.ts";

/** A validator as a schema or a function exports it. */
export type Validator =
  | { type: "null" | "number" | "bigint" | "boolean" | "string" | "bytes" | "any" | "commitTs" | "function" }
  | { type: "literal"; value: Value }
  | { type: "id"; tableName: string }
  | { type: "array"; value: Validator }
  | { type: "union"; value: Validator[] }
  | { type: "record"; keys: Validator; values: { fieldType: Validator } }
  | { type: "object"; value: Record<string, { fieldType: Validator; optional: boolean }> };

/** In a schema's JSON text, a literal is still in its wire form. */
function literalOf(value: Value): Value {
  return typeof value === "object" ? jsonToConvex(value as JSONValue) : value;
}

/** A value to start editing from: the required fields, each with a blank. */
export function sampleOf(validator: Validator | undefined): Value {
  switch (validator?.type) {
    case "object":
      return Object.fromEntries(
        Object.entries(validator.value)
          .filter(([, field]) => !field.optional)
          .map(([name, field]) => [name, sampleOf(field.fieldType)]),
      );
    case "union":
      return sampleOf(validator.value[0]);
    case "literal":
      return literalOf(validator.value);
    case "array":
      return [];
    case "string":
    case "id":
    case "function":
      return "";
    case "number":
      return 0;
    case "bigint":
    case "commitTs":
      return 0n;
    case "boolean":
      return false;
    case "bytes":
      return new ArrayBuffer(0);
    case "null":
      return null;
    default:
      return {};
  }
}

export function fieldNamesOf(validator: Validator | undefined): string[] {
  if (validator?.type === "union") return [...new Set(validator.value.flatMap(fieldNamesOf))];
  return validator?.type === "object" ? Object.keys(validator.value) : [];
}

/** As it is written in an app. */
export function sourceOf(validator: Validator, indent = ""): string {
  switch (validator.type) {
    case "object": {
      const lines = Object.entries(validator.value).map(([name, { fieldType, optional }]) => {
        const type = sourceOf(fieldType, `${indent}  `);
        return `${indent}  ${printName(name)}: ${optional ? `v.optional(${type})` : type},\n`;
      });
      return lines.length === 0 ? "v.object({})" : `v.object({\n${lines.join("")}${indent}})`;
    }
    case "union":
      return `v.union(${validator.value.map((member) => sourceOf(member, indent)).join(", ")})`;
    case "record":
      return `v.record(${sourceOf(validator.keys)}, ${sourceOf(validator.values.fieldType, indent)})`;
    case "array":
      return `v.array(${sourceOf(validator.value, indent)})`;
    case "literal":
      return `v.literal(${print(literalOf(validator.value))})`;
    case "id":
      return `v.id(${JSON.stringify(validator.tableName)})`;
    case "bigint":
      return "v.int64()";
    default:
      return `v.${validator.type}()`;
  }
}
