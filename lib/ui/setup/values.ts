// Pieces of the config as the browser has them: JSON in which every value is text.
import { labelOf } from "../format.ts";

export type Written = string | null | Written[] | Entry;
export interface Entry {
  [key: string]: Written | undefined;
}

export function isEntry(value: unknown): value is Entry {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export const entryOf = (value: unknown): Entry => isEntry(value) ? value : {};
export const textOf = (value: unknown): string => typeof value === "string" ? value : "";

/** Many lists may be written as their only item. */
export function listOf(value: Written | undefined): Written[] {
  return Array.isArray(value) ? value : value ? [value] : [];
}

export const entriesOf = (value: Written | undefined): Entry[] => listOf(value).filter(isEntry);
export const idsOf = (value: Written | undefined): string[] => entriesOf(value).map(({ id }) => textOf(id));

export const isOff = (value: unknown): boolean => /^(false|no|off|0)$/i.test(textOf(value).trim());
export const isOn = (value: unknown): boolean => /^(true|yes|on|1)$/i.test(textOf(value).trim());

/** A list's item goes by its id. */
export function valueAt(config: Written | undefined, path: string[]): Written | undefined {
  return path.reduce<Written | undefined>(
    (value, step) =>
      Array.isArray(value)
        ? entriesOf(value).find(({ id }) => id === step)
        : Object.hasOwn(entryOf(value), step)
        ? entryOf(value)[step]
        : undefined,
    config,
  );
}

/** What a scan or a descriptor offers has numbers and booleans too. */
export function asWritten(value: unknown): Written {
  if (Array.isArray(value)) return value.map(asWritten);
  if (!isEntry(value)) return value === null ? null : String(value);
  return Object.fromEntries(
    Object.entries(value).filter(([, item]) => item !== undefined).map(([key, item]) => [key, asWritten(item)]),
  );
}

export function withKey(entry: Entry, key: string, value: Written | undefined): Entry {
  return Object.fromEntries(Object.entries({ ...entry, [key]: value }).filter(([, item]) => item !== undefined));
}

const keysOf = (...entries: Entry[]): string[] => [...new Set(entries.flatMap(Object.keys))];

export function isSame(a: Written | undefined, b: Written | undefined): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  return isEntry(a) && isEntry(b) ? keysOf(a, b).every((key) => isSame(a[key], b[key])) : a === b;
}

/** Without the rows and fields that were left blank. What is as it was in `before` stays, even if it is empty. */
export function withoutBlanks(value: Written | undefined, before?: Written): Written | undefined {
  if (isSame(value, before)) return value;
  if (Array.isArray(value)) {
    const items = value.map((item) => withoutBlanks(item, listOf(before).find((old) => isSame(old, item))))
      .filter((item) => item !== undefined);
    return items.length || !value.length ? items : undefined;
  }
  if (!isEntry(value)) return value?.trim() ? value : undefined;
  const kept = Object.entries(value).map(([key, item]) => [key, withoutBlanks(item, valueAt(before, [key]))])
    .filter(([, item]) => item !== undefined);
  return kept.length ? Object.fromEntries(kept) : undefined;
}

/** Joins two sets of changes to `base`. Where both changed a key, `mine` holds, and the key is among the `clashes`. */
export function merged(base: Entry, mine: Entry, theirs: Entry): { value: Entry; clashes: string[] } {
  const changed = keysOf(base, mine).filter((key) => !isSame(base[key], mine[key]));
  return {
    value: changed.reduce((entry, key) => withKey(entry, key, mine[key]), theirs),
    clashes: changed.filter((key) => !isSame(base[key], theirs[key]) && !isSame(mine[key], theirs[key])),
  };
}

/** `house`, or else `house_2` and so on. */
export function freeId(wanted: string, taken: string[]): string {
  let id = wanted;
  for (let n = 2; taken.includes(id); n++) id = `${wanted}_${n}`;
  return id;
}

export function itemOf(config: Entry, list: string, id: string): Entry | undefined {
  return entriesOf(config[list]).find((entry) => entry.id === id);
}

export function nameOf({ id, name }: Entry): string {
  return textOf(name) || labelOf(textOf(id));
}

/** As the config compares choices: letter case does not matter, nor what joins the words. */
export const plainly = (text: string): string => text.trim().toLowerCase().replace(/[\s_-]+/g, " ");

export function typeAmong<T extends { type: string }>(types: T[], entry?: Entry): T | undefined {
  return types.find(({ type }) => plainly(type) === plainly(textOf(entry?.type)));
}
