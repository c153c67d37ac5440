// What the owner has said of a file, kept as the flags that the reader takes.
import type { ImportChoices } from "../../../model/import_job.ts";
import { SITE, toName } from "../../../model/reading.ts";

export type ColumnKey = "map" | "unit" | "meaning";

const columnOf = (pair: string) => pair.slice(0, Math.max(0, pair.lastIndexOf("=")));

/** With no key that says nothing, so that equal choices are equal as JSON. */
export function withChoices(choices: ImportChoices, changes: ImportChoices): ImportChoices {
  const entries = Object.entries({ ...choices, ...changes });
  return Object.fromEntries(entries.filter(([, value]) => Array.isArray(value) ? value.length : value).sort());
}

export function areSame(a: ImportChoices, b: ImportChoices): boolean {
  return JSON.stringify(withChoices(a, {})) === JSON.stringify(withChoices(b, {}));
}

export function saidOf(choices: ImportChoices, key: ColumnKey, column: string): string {
  return choices[key]?.find((pair) => columnOf(pair) === column)?.slice(column.length + 1) ?? "";
}

/** An empty value leaves it to Skerry again. */
export function saying(choices: ImportChoices, key: ColumnKey, column: string, value: string): ImportChoices {
  const others = (choices[key] ?? []).filter((pair) => columnOf(pair) !== column);
  return withChoices(choices, { [key]: value ? [...others, `${column}=${value}`] : others });
}

export function skipping(choices: ImportChoices, column: string, isSkipped = true): ImportChoices {
  const others = (choices.skip ?? []).filter((other) => other !== column);
  return withChoices(choices, { skip: isSkipped ? [...others, column] : others });
}

/** `Solar History 2024-05 (1).csv` gives `solar_history`. Wendy's databases name their own devices. */
export function proposedDevice(fileName: string): string | undefined {
  if (/\.(db|sqlite3?)$/i.test(fileName)) return undefined;
  const words = toName(`x ${fileName.replace(/(\.\w{2,4}){1,2}$/, "")}`).split("_").slice(1);
  const name = words.filter((word) => /^[a-z]+\d?$/.test(word)).slice(0, 3).join("_").slice(0, 24);
  return name && name !== SITE ? name : "imported";
}
