// Reads a JSON Schema as lib/fields/json_schema.ts writes it, and says what a form should show for it.
import type { JsonSchema } from "../../fields/json_schema.ts";
import { KEPT_SECRET, type KeyQuestion } from "../../model/setup.ts";
import { type Entry, isEntry, isOff, isOn, type Written } from "./values.ts";

/** A phone's keypad for numbers has no minus, so a `signed` field has a button for that. */
export type Keyboard = "numeric" | "decimal" | "signed";

/** A schema whose key is put as a question. */
export type Asked = JsonSchema & { answers?: KeyQuestion["answers"] };

export type Shape =
  | { kind: "text"; keyboard?: Keyboard }
  | { kind: "secret" }
  | { kind: "switch" }
  /** An open choice takes other text too. */
  | { kind: "choice"; choices: string[]; isOpen: boolean }
  | { kind: "group"; schema: JsonSchema }
  | { kind: "list" | "named"; item: JsonSchema; max: number }
  /** No field fits the value, so it is left as it is. */
  | { kind: "kept" };

const waysOf = (schema: JsonSchema): JsonSchema[] => schema.anyOf && !schema.type ? schema.anyOf : [schema];
const firstType = ({ type }: JsonSchema): string | undefined => [type].flat()[0];
const isSingle = (way: JsonSchema): boolean =>
  Boolean(way.enum || (way.type && !["array", "object", "null"].includes(firstType(way)!)));

/** A choice's pattern is its words, then any other text, and last `${NAME}`. */
function takesOtherText({ pattern = "" }: JsonSchema): boolean {
  const end = String.raw`)\s*$|`;
  return !pattern.startsWith(String.raw`\$\{`, pattern.indexOf(end) + end.length);
}

function singleShape(way: JsonSchema, ways: JsonSchema[], value: string): Shape {
  if (way.enum) {
    const others = ways.filter((other) => other !== way && isSingle(other));
    return { kind: "choice", choices: way.enum.map(String), isOpen: others.some(takesOtherText) };
  }
  const type = firstType(way);
  if (type === "boolean" && (!value || isOn(value) || isOff(value))) return { kind: "switch" };
  if (type !== "integer" && type !== "number") return { kind: "text" };
  if (!(way.minimum! >= 0)) return { kind: "text", keyboard: "signed" };
  return { kind: "text", keyboard: type === "integer" ? "numeric" : "decimal" };
}

/** Of a field's ways to be written, the one that `value` has, or else the first. */
export function shapeOf(schema: JsonSchema, value?: Written): Shape {
  if (value === KEPT_SECRET || (schema.writeOnly && typeof (value ?? "") === "string")) return { kind: "secret" };
  const ways = waysOf(schema);
  const [list, object] = ["array", "object"].map((type) => ways.find((way) => firstType(way) === type));
  const single = ways.find(isSingle);
  const isListFirst = list === ways[0];
  const way = !value
    ? ways[0]
    : Array.isArray(value)
    ? list
    : isEntry(value)
    ? object?.properties && isListFirst ? list : object
    : single && (isListFirst ? list : single);
  if (!way || way.allOf) return { kind: "kept" };
  if (way.items) return { kind: "list", item: way.items, max: way.maxItems ?? Infinity };
  if (way.properties) return { kind: "group", schema: way };
  if (way.additionalProperties) {
    return { kind: "named", item: way.additionalProperties, max: way.maxProperties ?? Infinity };
  }
  return isSingle(way) ? singleShape(way, ways, typeof value === "string" ? value : "") : { kind: "kept" };
}

/** The keys of a schema that may also be `false`, or empty. */
export function groupOf(schema: JsonSchema): JsonSchema {
  return waysOf(schema).find(({ properties }) => properties) ?? {};
}

export function fitsPattern(schema: JsonSchema, text: string): boolean {
  return waysOf(schema).some(({ pattern }) => pattern && new RegExp(pattern).test(text));
}

/** The same schema, with each question in place of its key's own words. */
export function withQuestions(schema: JsonSchema, questions: Record<string, KeyQuestion> = {}, path = ""): Asked {
  const { anyOf, items, properties } = schema;
  const within = Object.entries(properties ?? {}).map(([key, own]) => {
    const [inner, question] = [withQuestions(own, questions, `${path}${key}.`), questions[path + key]];
    return [
      key,
      question ? { ...inner, title: question.label, description: question.help, answers: question.answers } : inner,
    ];
  });
  return {
    ...schema,
    ...anyOf && { anyOf: anyOf.map((way) => withQuestions(way, questions, path)) },
    ...items && { items: withQuestions(items, questions, path) },
    ...properties && { properties: Object.fromEntries(within) },
  };
}

/** The keys to ask for at once: those that are required, set or a question, and a login unless a secret is required already. */
export function firstKeys({ properties = {}, required = [] }: JsonSchema, entry: Entry): string[] {
  const asksLogin = !required.some((key) => properties[key].writeOnly);
  return Object.keys(properties).filter((key) =>
    required.includes(key) || entry[key] !== undefined || "answers" in properties[key] ||
    (asksLogin && (key === "username" || properties[key].writeOnly))
  );
}

/** Without the secrets that have been typed into it. */
export function withoutSecrets(schema: JsonSchema, value: Written | undefined, before?: Written): Written | undefined {
  const shape = shapeOf(schema, value);
  const isSecret = shape.kind === "secret" || (typeof value === "string" && /\/\/[^/]*:.*@/.test(value));
  if (isSecret) return value && value !== KEPT_SECRET ? before ?? "" : value;
  if (Array.isArray(value) && shape.kind === "list") return value.map((item) => withoutSecrets(shape.item, item)!);
  if (!isEntry(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => {
      const own = shape.kind === "group" ? shape.schema.properties![key] : "item" in shape ? shape.item : undefined;
      return [key, withoutSecrets(own ?? {}, item, isEntry(before) ? before[key] : undefined)];
    }),
  );
}

/** What to say at each required field that is empty. */
export function missingKeys({ required = [] }: JsonSchema, entry: Entry): Record<string, string> {
  return Object.fromEntries(required.filter((key) => !entry[key]).map((key) => [key, "Fill this in."]));
}
