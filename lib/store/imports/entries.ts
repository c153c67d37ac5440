// The list of a history's imports.
import type { QuantityInfo } from "../../model/device.ts";
import type { PastImport } from "../../model/imports.ts";
import { Refusal } from "../../util/errors.ts";
import type { Catalog } from "../sqlite/catalog.ts";
import { IMPORTS, LAYERS } from "../sqlite/keys.ts";
import type { Records } from "../sqlite/records.ts";

const VERSION = 1;

export interface Entry extends Omit<PastImport, "metrics" | "onlyImported" | "coarse"> {
  metrics: number[];
  coarse: [metric: number, from: number, to: number][];
  /** The values that it replaced of its nth metric are kept under the owner `slot` + n. */
  slot: number;
  /** Metrics that it gave a unit, and how they were described before. */
  described: [metric: number, unit: string, before: QuantityInfo, implied?: boolean][];
}

/** The oldest first. */
export function readEntries(records: Records): Entry[] {
  return records.keys(IMPORTS, LAYERS).map((key) => {
    const { version, ...entry } = records.getJson<Entry & { version: number }>(key)!;
    if (version > VERSION) throw new Refusal("History has imports from a later Skerry. Upgrade Skerry.");
    return entry;
  });
}

export function writeEntry(records: Records, entry: Entry): void {
  records.putJson(IMPORTS + entry.id, { version: VERSION, ...entry });
}

export function unfinishedEntry(records: Records): Entry | undefined {
  return readEntries(records).find(({ state }) => state !== "done");
}

export function listImports({ records, catalog }: { records: Records; catalog: Catalog }): PastImport[] {
  const ids = (numbers: number[]) => numbers.map((number) => catalog.metrics[number].id);
  return readEntries(records).map(({ slot: _slot, described: _described, metrics, coarse, ...entry }) => ({
    ...entry,
    metrics: ids(metrics),
    onlyImported: ids(metrics.filter((number) => catalog.metrics[number].imported)),
    coarse: coarse.map(([number, from, to]) => [catalog.metrics[number].id, from, to]),
  }));
}
