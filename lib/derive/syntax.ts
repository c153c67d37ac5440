// Reads an expression into a tree of our own. jsep only parses, and nothing is ever run as code.
import jsepModule from "jsep";
import { isMetricId, MAX_TEXT_LENGTH, type Value } from "../model/reading.ts";
import { DAY, parseDuration } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { FUNCTIONS, OPERATORS } from "./functions.ts";

export type Node = { value: Value } | { metric: string } | { call: string; args: Node[] };

interface Parsed {
  type: string;
  value?: unknown;
  name?: string;
  operator?: string;
  computed?: boolean;
  arguments: Parsed[];
  left: Parsed;
  right: Parsed;
  argument: Parsed;
  test: Parsed;
  consequent: Parsed;
  alternate: Parsed;
  callee: Parsed;
  object: Parsed;
  property: Parsed;
}

// Its typings describe the CommonJS build.
const jsep = jsepModule as unknown as ((text: string) => Parsed) & {
  addBinaryOp(operator: string, precedence: number, rightToLeft?: boolean): void;
  addUnaryOp(operator: string): void;
};
jsep.addBinaryOp("or", 1);
jsep.addBinaryOp("and", 2);
jsep.addBinaryOp("=", 6);
jsep.addBinaryOp("^", 11, true);
jsep.addUnaryOp("not");

const MAX_LENGTH = 1000;
const SPELLINGS: Record<string, string> = {
  "&&": "and",
  "||": "or",
  "!": "not",
  "=": "==",
  "===": "==",
  "!==": "!=",
  "**": "^",
};
const TYPOGRAPHY: Record<string, string> = {
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "−": "-",
  "–": "-",
  "×": "*",
  "<>": "!=",
};
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];

/** Throws an InputError that says what is wrong. */
export function parseExpression(text: string): Node {
  if (text.length > MAX_LENGTH) throw new InputError(`This is too long. Use at most ${MAX_LENGTH} characters.`);
  // Odd parts are texts in quotes, which stay as they are.
  const plain = text.replace(/[“”„]/g, '"').replace(/[‘’]/g, "'").split(/("[^"]*"|'[^']*')/)
    .map((part, i) => i % 2 ? part : plainCode(part)).join("");
  let parsed: Parsed;
  try {
    parsed = jsep(plain);
  } catch (error) {
    throw new InputError(`This is not a whole expression: ${(error as { description?: string }).description}.`);
  }
  return convert(parsed);
}

function plainCode(code: string): string {
  return code.replace(/[≤≥≠−–×]|<>/g, (sign) => TYPOGRAPHY[sign]).replace(
    /\b(AND|OR|NOT)\b/g,
    (word) => word.toLowerCase(),
  )
    .replace(/(?<![\w.])\d+(?:\.\d+)?(?:(?!e[+-]?\d|x[\da-f])[a-z°]\w*| ?%(?!\s*[\w(.]))/gi, (number) => {
      // In capitals, m and s are more likely mega and siemens.
      const ms = /[A-Z]/.test(number) ? undefined : parseDuration(number);
      if (ms !== undefined) return String(ms / 1000);
      throw new InputError(`Write ${quoted(number)} without its unit. Numbers are in the metric's own.`);
    });
}

function convert(node: Parsed): Node {
  switch (node.type) {
    case "Literal":
      return {
        value: typeof node.value === "string"
          ? node.value.slice(0, MAX_TEXT_LENGTH)
          : node.value === null
          ? null
          : finite(node.value),
      };
    case "MemberExpression":
      return { metric: metricOf(node) };
    case "Identifier":
      throw new InputError(
        `${quoted(node.name!)} is not a metric. Write device.quantity, or put a state in quotes: '${
          node.name!.slice(0, 70)
        }'.`,
      );
    case "ConditionalExpression":
      return { call: "if", args: [node.test, node.consequent, node.alternate].map(convert) };
    case "UnaryExpression":
      return unary(node);
    case "BinaryExpression":
      return binary(node);
    case "CallExpression":
      return call(node);
    default:
      throw new InputError(
        "This is not one expression. Join its parts with an operator, and write decimals with a point.",
      );
  }
}

function finite(value: unknown): number {
  if (!Number.isFinite(Number(value))) throw new InputError("A number in this is too large.");
  return Number(value);
}

function metricOf({ object, property, computed }: Parsed): string {
  const id = `${object.name}.${property.name}`;
  if (computed || object.type !== "Identifier") {
    throw new InputError("A metric is written device.quantity, with one dot.");
  }
  if (isMetricId(id)) return id;
  throw new InputError(`${quoted(id)} is not a metric. Names are in lower case, as in house.voltage.`);
}

function operatorOf({ operator = "" }: Parsed): string {
  const name = SPELLINGS[operator] ?? operator;
  if (Object.hasOwn(OPERATORS, name)) return name;
  throw new InputError(`There is no operator ${quoted(operator)}. Use + - * / % ^, comparisons, and, or, not.`);
}

function unary(node: Parsed): Node {
  const [name, argument] = [operatorOf(node), convert(node.argument)];
  return { call: name, args: name === "not" ? [argument] : [{ value: 0 }, argument] };
}

function binary(node: Parsed): Node {
  const name = operatorOf(node);
  const { left } = node;
  // jsep binds these tighter than people mean them: "not a < b" is "not (a < b)", and "-a ^ 2" is "-(a ^ 2)".
  const startsWithNot = (part: Parsed): boolean =>
    part.operator === "not" ||
    (part.type === "BinaryExpression" && !["and", "or"].includes(operatorOf(part)) && startsWithNot(part.left));
  if (COMPARISONS.includes(name) && startsWithNot(left)) {
    const withoutNot = (part: Parsed): Parsed =>
      part.operator === "not" ? part.argument : { ...part, left: withoutNot(part.left) };
    return { call: "not", args: [convert(withoutNot(node))] };
  }
  if (name === "^" && left.type === "UnaryExpression") {
    throw new InputError("A sign before a power is unclear. Write 0 - a ^ 2, or (0 - a) ^ 2.");
  }
  if (/^[<>]/.test(name) && left.type === "BinaryExpression" && /^[<>]/.test(left.operator!)) {
    throw new InputError("Comparisons cannot be chained. Write 10 < a.b and a.b < 20.");
  }
  return { call: name, args: [convert(left), convert(node.right)] };
}

function call({ callee, arguments: given }: Parsed): Node {
  const name = callee.type === "Identifier" ? callee.name!.toLowerCase() : "";
  if (!Object.hasOwn(FUNCTIONS, name)) {
    throw new InputError(`No function is called ${quoted(name)}. ${suggest(name, Object.keys(FUNCTIONS))}`);
  }
  const { usage, count: [least, most], windowed } = FUNCTIONS[name];
  if (given.length < least || given.length > most) throw new InputError(`Write it as ${usage}.`);
  const args = given.map(convert);
  if (windowed && args[1]) {
    const value = "value" in args[1] ? args[1].value : null;
    const seconds = typeof value === "string" ? (parseDuration(value) ?? 0) / 1000 : value ?? 0;
    if (seconds < 2 || seconds > 7 * DAY / 1000) {
      throw new InputError(`Write it as ${usage}, with a time from 2s to 7d.`);
    }
    args[1] = { value: seconds };
  }
  return { call: name, args };
}

export function nodesOf(node: Node): Node[] {
  return [node, ..."args" in node ? node.args.flatMap(nodesOf) : []];
}

export function metricsOf(root: Node): string[] {
  return [...new Set(nodesOf(root).flatMap((node) => "metric" in node ? node.metric : []))];
}

/** The metrics that an expression reads, each once. */
export function metricsIn(text: string): string[] {
  return metricsOf(parseExpression(text));
}

export function remembers(node: Node): boolean {
  return "call" in node && Boolean(FUNCTIONS[node.call]?.remembers);
}

export function hasMemory(text: string): boolean {
  return nodesOf(parseExpression(text)).some(remembers);
}
