import { Base64, type Value } from "convex/values";

export type Fields = Record<string, Value>;
export type Document = Fields & { _id: string; _creationTime: number };

export function isObject(value: Value | undefined): value is Fields {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ArrayBuffer)
  );
}

/** Safe for a name such as `constructor`, which a document may or may not have. */
export function fieldOf(fields: Fields, name: string): Value | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

export function printName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}

const LINE_WIDTH = 48;

/** The JavaScript literal that `parse` reads back as the same value. */
export function print(value: Value | undefined, indent = ""): string {
  const inner = `${indent}  `;
  const enclose = (open: string, parts: string[], close: string, pad: string) => {
    if (parts.length === 0) return open + close;
    const line = parts.join(", ");
    return indent !== "" && line.length <= LINE_WIDTH && !line.includes("\n")
      ? open + pad + line + pad + close
      : `${open}\n${parts.map((part) => `${inner}${part},\n`).join("")}${indent}${close}`;
  };
  if (Array.isArray(value))
    return enclose(
      "[",
      value.map((item) => print(item, inner)),
      "]",
      "",
    );
  if (isObject(value)) {
    const fields = Object.entries(value).map(([name, field]) => `${printName(name)}: ${print(field, inner)}`);
    return enclose("{", fields, "}", " ");
  }
  if (value instanceof ArrayBuffer) return `Bytes("${Base64.fromByteArray(new Uint8Array(value))}")`;
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string") return JSON.stringify(value);
  return Object.is(value, -0) ? "-0" : String(value);
}

/** One line of about `room` characters, whose cost does not grow with the value. */
export function preview(value: Value, room = 120): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, room));
  if (value instanceof ArrayBuffer) return `Bytes(${value.byteLength})`;
  if (!Array.isArray(value) && !isObject(value)) return print(value);
  const parts: string[] = [];
  let left = room;
  for (const [name, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const part =
      left > 0 ? (typeof name === "string" ? `${printName(name)}: ` : "") + preview(item, left) : "…";
    parts.push(part);
    if (left <= 0) break;
    left -= part.length + 2;
  }
  if (Array.isArray(value)) return `[${parts.join(", ")}]`;
  return parts.length === 0 ? "{}" : `{ ${parts.join(", ")} }`;
}
