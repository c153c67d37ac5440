// Applies a form's edits to the text of a config. Texts are taken literally, and secrets are handed on to be kept apart.
import { ConfigError } from "../config/mistakes.ts";
import { configSchema } from "../config/schema.ts";
import { fieldName, literal, readYaml } from "../config/yaml_file.ts";
import { type Edit, KEPT_SECRET, type Written } from "../model/setup.ts";
import { InputError, quoted, StatusError } from "../util/errors.ts";
import { type Path, rewrite } from "./rewrite_yaml.ts";
import { hidingSecrets, PASSWORD_IN_ADDRESS, Place } from "./secret_fields.ts";
import { type Group, isGroup } from "./yaml_text.ts";

const MAX_DEPTH = 12;
/** Each changed value costs one reading of the file. */
const MAX_VALUES = 5000;

/** Keeps a secret, and gives the name of its variable. `words` are for making that name of. */
export type KeepSecret = (secret: string, words: string[]) => string;

export function wholeConfig(): Place {
  return new Place([configSchema(true)]);
}

/** What a config's text says, with no variable filled in. Throws a ConfigError if it is not YAML. */
export function writtenIn(file: string, text: string): Group {
  const { data, mistakes } = readYaml(file, text);
  if (mistakes.length) throw new ConfigError(mistakes);
  if (!isGroup(data)) {
    throw new ConfigError([{ file, line: 1, message: `This must be a group of "key: value" lines.` }]);
  }
  // An alias gives the very object that its anchor has.
  return JSON.parse(JSON.stringify(data));
}

export function applyEdits(file: string, text: string, edits: Edit[], keep: KeepSecret): string {
  const count = { values: 0 };
  return edits.reduce(
    (text, edit) => applyEdit(file, text, { ...edit, value: asWritten(edit.value, count) }, keep),
    text,
  );
}

/** Numbers become text, and what is null or empty is left out, as a form's blank field is. */
function asWritten(value: unknown, count: { values: number }, depth = 0): Written | undefined {
  if (depth > MAX_DEPTH) throw new InputError(`This nests more than ${MAX_DEPTH} levels deep.`);
  if (++count.values > MAX_VALUES) throw new InputError(`This has more than ${MAX_VALUES} values. Save it in parts.`);
  if (value === null || value === undefined || value === "") return undefined;
  if (typeof value !== "object") return String(value);
  const entries = Object.entries(value).map(([key, item]) => [key, asWritten(item, count, depth + 1)] as const)
    .filter(([, item]) => item !== undefined);
  return Array.isArray(value) ? entries.map(([, item]) => item!) : Object.fromEntries(entries) as Group;
}

interface Spot {
  path: Path;
  place: Place;
  /** Its keys and ids. */
  words: string[];
}

function applyEdit(
  file: string,
  text: string,
  { op, path, value }: Edit & { value?: Written },
  keep: KeepSecret,
): string {
  const data = writtenIn(file, text);
  let spot: Spot = { path: [], place: wholeConfig(), words: [] };
  let held: Written | undefined = data;
  const step = (key: string | number, word: string) => {
    spot = { path: [...spot.path, key], place: spot.place.at(key, held), words: [...spot.words, word] };
    held = childOf(held, key);
  };
  for (const key of path) {
    const index = Array.isArray(held) ? held.findIndex((item) => isGroup(item) && item.id === key) : undefined;
    if (index === -1) throw new StatusError(404, `There is no ${quoted(key)} among the ${spot.words.at(-1)}.`);
    step(index ?? key, key);
  }
  if (op === "add") {
    if (held && !Array.isArray(held)) throw new InputError(`${quoted(path.join("."))} is not a list.`);
    step((held as Written[] | undefined)?.length ?? 0, isGroup(value) && typeof value.id === "string" ? value.id : "");
  }
  if (op !== "remove" && value === undefined) throw new InputError(`An edit that is to ${op} needs a "value".`);
  const after = op === "remove" ? undefined : forFile(file, value!, held, spot, keep);
  if (after === undefined && held === undefined) return text;

  const wanted = withValue(data, spot.path, after) as Group;
  // Taking an item out moves those after it, which a comparison would take for a change to each.
  const edited = after === undefined ? rewrite(text, spot.path, held, undefined) : rewrite(text, [], data, wanted);
  if (says(file, edited, wanted)) return edited;
  throw new StatusError(
    422,
    "This part of the config is written in a way that a form cannot change safely, such as with an anchor (&name). Use the editor.",
  );
}

function childOf(value: Written | undefined, key: string | number): Written | undefined {
  return typeof value === "object" && value && Object.hasOwn(value, key) ? (value as Group)[key] : undefined;
}

function withValue(within: Written | undefined, [key, ...rest]: Path, value?: Written): Written | undefined {
  if (key === undefined) return value;
  const inner = withValue(childOf(within, key), rest, value);
  if (typeof key === "number") {
    return (Array.isArray(within) ? within : []).toSpliced(key, 1, ...inner === undefined ? [] : [inner]);
  }
  const entries = Object.entries({ ...isGroup(within) && within, [key]: inner });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined)) as Group;
}

/** What comes back as the page got it stays as the file has it, with its variables. */
function forFile(file: string, value: Written, held: Written | undefined, spot: Spot, keep: KeepSecret): Written {
  if (value === null) return null;
  if (typeof value === "object") {
    const inner = Object.entries(value).map(([name, item]): [string, Written] => {
      const key = Array.isArray(value) ? Number(name) : name;
      const within = { path: [...spot.path, key], place: spot.place.at(key, value), words: [...spot.words, name] };
      return [name, forFile(file, item, childOf(held, key), within, keep)];
    });
    return Array.isArray(value) ? inner.map(([, item]) => item) : Object.fromEntries(inner);
  }
  if (typeof held === "string" && value === hidingSecrets(held, spot.place)) return held;
  const refuse = (message: string) => new ConfigError([{ file, field: fieldName(spot.path), message }]);
  const variableFor = (secret: string) => {
    if (secret.includes(KEPT_SECRET)) throw refuse("Type the secret again, in place of the dots.");
    if (/\p{Cc}/u.test(secret.trim())) throw refuse("This has a line break or another control character. Remove it.");
    return `\${${keep(secret.trim(), spot.words.length > 2 ? spot.words.slice(1) : spot.words)}}`;
  };
  if (spot.place.isSecret) return variableFor(value);
  const [, start, password, end] = PASSWORD_IN_ADDRESS.exec(value.trim()) ?? [];
  return password ? literal(start) + variableFor(password) + literal(end) : literal(value);
}

function says(file: string, text: string, wanted: Group): boolean {
  const sorted = (group: Group) =>
    JSON.stringify(
      group,
      (_, value) =>
        isGroup(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1)) : value,
    );
  try {
    return sorted(writtenIn(file, text)) === sorted(wanted);
  } catch {
    return false;
  }
}

const NOUNS = new Map([["sources", "device"], ["alarms", "alarm"], ["notifiers", "notifier"]]);
const VERBS = { add: "Added", set: "Changed", remove: "Removed" };

/** In an owner's words. It names no value but an id. `shown` is the config before, as the page has it. */
export function describeEdits(edits: Edit[], shown: Written = null): string {
  const all = edits.map(({ op, path, value }) => {
    const id = op === "add" && isGroup(value) ? value.id : path[1];
    const noun = NOUNS.get(path[0]);
    const verb = VERBS[path.length > 2 ? "set" : op];
    const before = path.reduce(
      (held: Written | undefined, key) =>
        Array.isArray(held) ? held.find((item) => isGroup(item) && item.id === key) : childOf(held, key),
      shown,
    );
    const after = asWritten(value, { values: 0 });
    const keys = op === "set" && isGroup(before) && isGroup(after)
      ? Object.keys({ ...before, ...after }).filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]))
      : path.slice(2, 3);
    return `${verb} ${noun && id ? `the ${noun} ${id}` : path.slice(0, 2).join(".")}${
      keys.length ? ` (${keys.join(", ")})` : ""
    }`;
  });
  return [...new Set(all)].join("; ").slice(0, 200);
}
