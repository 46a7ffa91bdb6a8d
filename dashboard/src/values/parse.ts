import { type Expression, type Node, type Property, parseExpressionAt, type SpreadElement } from "acorn";
import { Base64, type Value } from "convex/values";

export interface Span {
  from: number;
  to: number;
}

/** A mistake at a place in the text. */
export class LiteralError extends Error {
  readonly span: Span;

  constructor(message: string, { start, end }: Pick<Node, "start" | "end">) {
    super(message);
    this.span = { from: start, to: end };
  }
}

const CONSTANTS = new Map([
  ["NaN", Number.NaN],
  ["Infinity", Number.POSITIVE_INFINITY],
]);

/** Reads JSON, or a JavaScript literal with `1n` and `Bytes("base64")`. Nothing is evaluated. */
export function parse(text: string): Value {
  return valueAt(syntaxOf(text));
}

/** Where the field is that a validation error names in its `Path:` line, as far as it exists. */
export function locate(text: string, error: string): Span | undefined {
  const path = /^Path: (.+)$/m.exec(error)?.[1] ?? "";
  const extra = /extra field `([^`]+)`/.exec(error)?.[1];
  const steps = [...(path.match(/[^.[\]]+/g) ?? []), ...(extra ? [extra] : [])];
  let node: Expression | SpreadElement | null | undefined = syntaxOf(text);
  let found: Node | undefined;
  for (const step of steps) {
    if (node?.type === "ObjectExpression") {
      const property: Property | SpreadElement | undefined = node.properties.find(
        (each) => each.type === "Property" && nameOf(each) === step,
      );
      found = property ?? found;
      node = (property as Property | undefined)?.value;
    } else if (node?.type === "ArrayExpression") {
      node = node.elements[Number(step)];
      found = node ?? found;
    }
  }
  return found && { from: found.start, to: found.end };
}

function syntaxOf(text: string): Expression {
  let node: Expression;
  try {
    node = parseExpressionAt(text, 0, { ecmaVersion: "latest" });
  } catch (error) {
    const { message, pos = 0 } = error as SyntaxError & { pos?: number };
    throw new LiteralError(message, { start: pos, end: Math.min(pos + 1, text.length) });
  }
  if (text.slice(node.end).trim() !== "") {
    throw new LiteralError("Only one value may stand here.", { start: node.end, end: text.length });
  }
  return node;
}

function nameOf(property: Property): string {
  const { key } = property;
  if (key.type === "Literal" && !property.computed) return String(key.value);
  if (key.type === "Identifier" && !property.computed) return key.name;
  throw new LiteralError("A field's name must be a word or a string.", key);
}

function valueAt(node: Expression | SpreadElement): Value {
  if (node.type === "Literal" && !node.regex) return node.value as Value;
  if (node.type === "ArrayExpression") {
    return node.elements.map((item) => {
      if (!item) throw new LiteralError("An array cannot have gaps.", node);
      return valueAt(item);
    });
  }
  if (node.type === "ObjectExpression") {
    return Object.fromEntries(
      node.properties.map((each) => {
        if (each.type !== "Property") throw notAValue(each);
        return [nameOf(each), valueAt(each.value)];
      }),
    );
  }
  if (node.type === "UnaryExpression" && node.operator === "-") {
    const operand = valueAt(node.argument);
    if (typeof operand === "number" || typeof operand === "bigint") return -operand;
  }
  if (node.type === "Identifier") {
    const constant = CONSTANTS.get(node.name);
    if (constant !== undefined) return constant;
  }
  if (node.type === "CallExpression" && node.callee.type === "Identifier" && node.callee.name === "Bytes") {
    const text = node.arguments[0] && valueAt(node.arguments[0]);
    if (typeof text !== "string" || text.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(text)) {
      throw new LiteralError("Bytes takes a base64 string.", node);
    }
    return new Uint8Array(Base64.toByteArray(text)).buffer;
  }
  throw notAValue(node);
}

function notAValue(node: Node): LiteralError {
  return new LiteralError("This is not a Convex value. Text needs quotes around it.", node);
}
