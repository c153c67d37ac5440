// The kinds of value in skerry.yaml. Each takes what people really type, and words its own complaints.
import * as z from "zod";
import { isName, MAX_NAME_LENGTH, NAME_RULE, toName } from "../model/reading.ts";
import { formatDuration, parseDuration } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { described, type Spelling, withForm } from "./form.ts";

export { described, optional, secret, withDefault } from "./form.ts";

export type Field<T> = z.ZodType<T, unknown>;
export type ValueOf<Schema> = z.output<Schema>;
export type Optional<T> = z.ZodOptional<Field<T>>;

/**
 * A single value. `expected` describes a good one; `read` gets it as trimmed text, and throws an InputError.
 * `spelling` tells editors and forms what to offer and to flag.
 */
export function scalar<T>(expected: string, read: (text: string) => T, spelling: Spelling = {}): Field<T> {
  const schema = z.unknown().transform((input, context) => {
    try {
      if (typeof input === "object" && input) throw new InputError(`This is a list or a group. Give ${expected}.`);
      const text = String(input ?? "").trim();
      if (!text) throw new InputError(`This is missing. Give ${expected}.`);
      return read(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message, continue: true });
      return undefined as T;
    }
  });
  return withForm(schema, { kind: "value", expected, spelling });
}

export function text(maxLength: number): Field<string> {
  return scalar("some text", (text) => {
    if (text.length > maxLength) throw new InputError(`This is too long. Use at most ${maxLength} characters.`);
    return text;
  }, { maxLength });
}

/** Text that goes into a header or a command. Its complaints never repeat it. */
export function line(maxLength: number): Field<string> {
  return scalar("some text", (text) => {
    if (/\p{Cc}/u.test(text)) throw new InputError("This has a line break or another control character. Remove it.");
    if (text.length > maxLength) throw new InputError(`This is too long. Use at most ${maxLength} characters.`);
    return text;
  }, { maxLength });
}

const UNITS = ["V", "A", "W", "kW", "Wh", "kWh", "Ah", "Hz", "°C", "L"];

/** Energy totals go by the unit, so `kwh` must not pass for something else than kWh. */
export const unit: Field<string> = text(16).transform((text) =>
  UNITS.find((known) => known.toLowerCase() === text?.toLowerCase()) ?? text
);

export function checkName(text: string): string {
  if (isName(text)) return text;
  const better = toName(text);
  throw new InputError(`${quoted(text)} is not a valid name. Use ${NAME_RULE}${better && `, such as "${better}"`}.`);
}

const NAME = new RegExp(`^[a-z][a-z0-9_]{0,${MAX_NAME_LENGTH - 1}}$`);

export const name: Field<string> = scalar("a short name", checkName, { pattern: NAME });

export function number(min = -Number.MAX_VALUE, max = Number.MAX_VALUE, kind = "number"): Field<number> {
  const expected = `a ${kind}${max < Number.MAX_VALUE ? ` from ${min} to ${max}` : ""}`;
  return scalar(expected, (text) => {
    const value = Number(text.replace("−", "-"));
    if (value >= min && value <= max && (kind === "number" || Number.isInteger(value))) return value;
    const hint = kind === "number" && /^-?\d+,\d+$/.test(text) ? " Write decimals with a point, and no commas." : "";
    throw new InputError(`${quoted(text)} is not ${expected}.${hint}`);
  }, { number: { min, max, whole: kind !== "number" } });
}

export function integer(min: number, max: number): Field<number> {
  return number(min, max, "whole number");
}

export const boolean: Field<boolean> = scalar("true or false", readBoolean, { boolean: true });

export function readBoolean(text: string): boolean {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  if (/^(false|no|off|0)$/i.test(text)) return false;
  throw new InputError(`${quoted(text)} is neither true nor false.`);
}

/** The choice that `text` spells, whatever its letter case and whether words are joined by space, - or _. */
export function findChoice<T extends string>(text: string, choices: readonly T[]): T | undefined {
  const plain = (word: string) => word.trim().toLowerCase().replace(/[\s_-]+/g, "-");
  return choices.find((choice) => plain(choice) === plain(text));
}

function readChoice<T extends string>(what: string, choices: readonly T[], text: string): T {
  const found = findChoice(text, choices);
  if (found === undefined) throw new InputError(`No ${what} is called ${quoted(text)}. ${suggest(text, choices)}`);
  return found;
}

export function choice<T extends string>(what: string, choices: readonly T[]): Field<T> {
  return scalar(`one of: ${choices.join(", ")}`, (text) => readChoice(what, choices, text), { choices });
}

const DURATION =
  /^(\d+(\.\d+)?\s*(m?s(ec(ond)?s?)?|milliseconds?|m(in(ute)?s?)?|h((ou)?rs?)?|d(ays?)?|w(eeks?)?|y(ears?)?)\s*)+$/i;

/** Milliseconds. */
export function duration(min: number, max: number): Field<number> {
  return scalar("a length of time, such as 5s", (text) => {
    const ms = parseDuration(text);
    if (ms === undefined) {
      const example = /^[\d.]+$/.test(text)
        ? `Add a unit: ${text}s, ${text}m or ${text}d.`
        : "Write 500ms, 5s, 2m or 30d.";
      throw new InputError(`${quoted(text)} is not a length of time. ${example}`);
    }
    if (ms >= min && ms <= max) return ms;
    throw new InputError(`${quoted(text)} is out of range. Use from ${formatDuration(min)} to ${formatDuration(max)}.`);
  }, { pattern: DURATION });
}

export const SIZE = /^(\d+(?:\.\d+)?)\s*([kmgt])(i?)b?$/i;

export const bytes: Field<number> = scalar("a size, such as 500MB", readBytes, { pattern: SIZE });

export function readBytes(text: string): number {
  const [, amount, prefix, binary] = SIZE.exec(text) ?? [];
  if (!amount) throw new InputError(`${quoted(text)} is not a size. Write 500MB or 2GB.`);
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** ("kmgt".indexOf(prefix.toLowerCase()) + 1));
}

export type Complain = (path: (string | number)[], message: string) => void;

/**
 * Adds a check of fields against each other. It runs even when some are wrong, so that every mistake is reported at
 * once; a wrong field reads as undefined.
 */
export function crossChecked<S extends z.ZodType>(
  schema: S,
  check: (value: z.output<S>, complain: Complain) => void,
): S {
  return schema.superRefine(
    (value, context) =>
      check(value, (path, message) => context.addIssue({ code: "custom", path, message, continue: true })),
    { when: ({ issues }) => !issues.some(({ path, code }) => !path?.length && code === "invalid_type") },
  );
}

/** A group of keys, in which an unknown key is a mistake. */
export function group<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  const keys = Object.keys(shape);
  const schema = z.looseObject(shape, {
    error: `This must be a group of "key: value" lines, with: ${keys.join(", ")}.`,
  });
  return crossChecked(withForm(schema, { kind: "group", keys: shape }), (value, complain) => {
    for (const key of Object.keys(value)) {
      if (!keys.includes(key)) complain([key], `This key is unknown. ${suggest(key, keys)}`);
    }
  }) as unknown as z.ZodObject<Shape>;
}

export function list<T>(item: Field<T>, max: number): z.ZodType<T[]> {
  const schema = z.array(item, { error: `This must be a list. Start each item with "- ".` })
    .max(max, { error: `This list is too long. The limit is ${max}.` });
  return withForm(schema, { kind: "list", item, max });
}

/** A list, in which a single item may stand alone. */
export function oneOrList<T>(item: Field<T>, max: number): Field<T[]> {
  return oneOf(
    (input) => Array.isArray(input) ? list(item, max) : item.transform((one) => [one]),
    () => [list(item, max), item],
  );
}

/** A group whose keys the user chooses. `readKey` throws an InputError for a bad one, and `key` fits every good one. */
export function named<T>(
  readKey: (key: string) => unknown,
  item: Field<T>,
  max: number,
  key?: RegExp,
): z.ZodType<Record<string, T>> {
  const schema = z.record(z.string(), item, { error: `This must be a group of "name: …" lines.` });
  return crossChecked(withForm(schema, { kind: "named", item, max, key }), (value, complain) => {
    if (Object.keys(value).length > max) complain([], `This group is too large. The limit is ${max}.`);
    for (const key of Object.keys(value)) {
      try {
        readKey(key);
      } catch (error) {
        complain([key], (error as InputError).message);
      }
    }
  });
}

/** A group whose keys are short names. */
export function byName<T>(item: Field<T>, max: number): z.ZodType<Record<string, T>> {
  return named(checkName, item, max, NAME);
}

/**
 * A value that `pick` chooses the schema for, so that errors speak of that schema alone. `ways` lists what it may
 * choose, the usual one first.
 */
export function oneOf<T>(pick: (input: unknown) => Field<T>, ways?: () => z.ZodType[]): Field<T> {
  const schema = z.unknown().transform((input, context) => {
    let partial: unknown;
    const result = pick(input).superRefine((value) => void (partial = value), { when: () => true }).safeParse(input);
    for (const { path, message } of result.error?.issues ?? []) {
      context.addIssue({ code: "custom", path, message, continue: true });
    }
    return partial as T;
  });
  return ways ? withForm(schema, { kind: "either", ways }) : schema;
}

/** A group of keys, or a single value that is short for one. */
export function groupOr<T>(keys: Field<T>, short: Field<T>): Field<T> {
  return oneOf((input) => typeof input === "object" && input ? keys : short, () => [keys, short]);
}

/** The name of a file that the config includes. */
export const INCLUDED_FILE = /\.(ya?ml|json)$/i;

/**
 * One of some choices, or a group of keys that may stand in a file of its own. Loading the config puts the file's
 * content in the place of its name, where a source's descriptor lists the key under `includes`.
 */
export function orIncluded<A extends string, B>(what: string, choices: readonly A[], keys: Field<B>): Field<A | B> {
  const one = scalar(`one of: ${choices.join(", ")}`, (text) => {
    if (INCLUDED_FILE.test(text)) throw new InputError("A file cannot be included here. Write its content instead.");
    return readChoice(what, choices, text);
  }, { choices, pattern: INCLUDED_FILE });
  return oneOf<A | B>((input) => typeof input === "object" && input ? keys : one, () => [one, keys]);
}

/** Built when it is first used. Schemas cost memory, and a site uses few of them. */
export function lazy<T>(build: () => Field<T>): Field<T> {
  let built: Field<T> | undefined;
  return oneOf(() => built ??= build(), () => [built ?? build()]);
}

/** A group of keys that may also be `true` for its defaults, or `false` for off. */
export function orOff<T>(keys: Field<T>): Field<T | false> {
  return oneOf<T | false>(
    (input) => typeof input === "object" && input ? keys : boolean.transform((on) => on && {} as T),
    () => [keys, boolean],
  );
}

/** A group whose `type` chooses its other keys. `what` names such a thing, as "source" does. */
export function byType<T>(what: string, schemas: Record<string, Field<T>>): Field<T> {
  const types = Object.keys(schemas);
  const type = typeKey(what, ...types);
  const schema = oneOf<T>((input) => {
    const found = findChoice(String((input as { type?: unknown })?.type), types);
    if (found) return schemas[found];
    return z.looseObject({ id: name, type }, { error: `A ${what} must be a group with an id and a type.` }) as never;
  });
  return withForm(schema, { kind: "typed", type, schemas });
}

/** The same, from a list of descriptors. */
export function oneOfTypes<T>(what: string, types: readonly { type: string; schema: Field<T> }[]): Field<T> {
  return byType(what, Object.fromEntries(types.map(({ type, schema }) => [type, schema])));
}

/** The `type` key of a source, an output or the like. */
export function typeKey<Type extends string>(what: string, ...types: Type[]): Field<Type> {
  return described(
    choice(`${what} type`, types),
    "Type",
    `The type of ${what}. It decides which other keys there are.`,
  );
}

/** A list in which no two have the same id. */
export function withOwnIds<T extends { id: string }>(what: string, items: z.ZodType<T[]>): z.ZodType<T[]> {
  return crossChecked(items, (all, complain) =>
    all.forEach((item, i) => {
      if (item?.id && all.findIndex((other) => other?.id === item.id) < i) {
        complain([i, "id"], `Another ${what} is already called "${item.id}". Give each its own id.`);
      }
    }));
}

export type ValuesOf<Fields> = { [Name in keyof Fields]?: z.output<Fields[Name]> };

/** Reads environment variables by their fields. An empty one counts as unset. */
export function readVariables<Fields extends Record<string, z.ZodType>>(
  fields: Fields,
  variables: Map<string, string>,
  complain: (name: string, message: string) => void,
): ValuesOf<Fields> {
  const values: ValuesOf<Fields> = {};
  for (const [name, schema] of Object.entries(fields)) {
    if (!variables.get(name)?.trim()) continue;
    const result = schema.safeParse(variables.get(name));
    if (result.success) Object.assign(values, { [name]: result.data });
    else complain(name, result.error.issues[0].message);
  }
  return values;
}

/** Milliseconds, in a request's JSON: a number of seconds, or text such as `20m`. */
export function optionDuration(min: number, max: number): Field<number> {
  return z.preprocess((input) => /^[\d.]+$/.test(String(input)) ? `${input}s` : input, duration(min, max));
}

/** Reads a request's JSON by the config's rules. A null is left out. Throws an InputError at the first mistake. */
export function readOptions<T>(schema: z.ZodType<T>, options: Record<string, unknown>): T {
  const result = schema.safeParse(Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null)));
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${quoted(path.join("."))}: ${message}`);
}

const TIME_OF_DAY = /^([01]?\d|2[0-3]):([0-5]\d)$/;

/** Minutes after midnight. */
export const timeOfDay: Field<number> = scalar("a time of day, such as 03:00", readTimeOfDay, { pattern: TIME_OF_DAY });

export function readTimeOfDay(text: string): number {
  const [, hours, minutes] = TIME_OF_DAY.exec(text) ?? [];
  if (!hours) throw new InputError(`${quoted(text)} is not a time of day. Write it as 03:00.`);
  return 60 * Number(hours) + Number(minutes);
}

/** In percent. Also takes 0.8 for 80%. */
export function share(least: number): Field<number> {
  return scalar("a share, such as 80%", (text) => {
    const amount = Number(text.replace(/ ?%$/, ""));
    const percent = Math.round((amount <= 1 && !text.endsWith("%") ? 100 * amount : amount) * 10) / 10;
    if (percent >= least && percent <= 100) return percent;
    throw new InputError(`${quoted(text)} is not a share from ${least}% to 100%.`);
  }, { number: { min: 0, max: 100, whole: false }, pattern: /^\+?[\d.]+\s*%$/ });
}
