// What happens to imports when their time is measured after all, forgotten, or joined to another device's.
import { bridges } from "../../model/pace.ts";
import { encodeBlock } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { readEntries } from "../imports/entries.ts";
import { filter } from "../series.ts";
import { type Stretch, stretchAt, united, within, without } from "../stretches.ts";
import type { Batch } from "./batch.ts";
import type { Catalog, Metric } from "./catalog.ts";
import { holdsOf, nearestQuarter } from "./held.ts";
import { HOUR_SECONDS, hourOf, IMPORTS, indexOf, keyOf, keysOf, LAYERS, ownerOf, REPLACED } from "./keys.ts";
import { isImported, readLayers, writeLayers } from "./layers.ts";
import { readBlock, Reader } from "./reader.ts";
import type { Records } from "./records.ts";
import { type Changes, derive, rewrite } from "./seal.ts";

/** Measured values outrank imported ones, which leave the time that a batch covers. Call before it is sealed. */
export function makeWayFor(records: Records, catalog: Catalog, batch: Batch): void {
  const layered = new Set(records.keys(LAYERS, LAYERS + catalog.metrics.length).map(indexOf));
  for (const [key, columns] of layered.size ? batch : []) {
    const changes: Changes = new Map();
    for (const [number, { seconds }] of columns) {
      const layers = layered.has(number) ? readLayers(records, number) : [];
      if (!layers.some(({ claims }) => within(claims, seconds[0], seconds.at(-1)! + 1).length)) continue;
      const covered = united(seconds.map((second, i) => [second, bridges(seconds, i) ? seconds[i + 1] : second + 1]));
      const stored = readBlock(records, key)?.column(number);
      const kept = stored && filter(stored, (second) => !(stretchAt(covered, second) && isImported(layers, second)));
      if (kept) changes.set(catalog.metrics[number], new Map([[indexOf(key), kept]]));
      writeLayers(records, number, layers.map((layer) => ({ ...layer, claims: without(layer.claims, covered) })));
    }
    if (changes.size) rewrite(records, catalog.devices[ownerOf(key)], changes, () => readBlock(records, key));
  }
}

/** Nothing holds into a range whose values have been deleted, and no taking back brings any of them again. */
export function forgetImported(records: Records, metric: Metric, from: number, to: number): void {
  const layers = readLayers(records, metric.number);
  if (!layers.length) return;
  const holds = holdsOf(layers);
  const heldTo = stretchAt(holds, to)?.[1] ?? to;
  const next = nearestQuarter(new Reader(records), metric, (hourOf(to) + 1) * HOUR_SECONDS, heldTo + HOUR_SECONDS);
  const stale = within(holds, from, next?.[0] ?? heldTo);
  const cut: Stretch[] = [[from, to]];
  writeLayers(
    records,
    metric.number,
    layers.map((layer) => ({ ...layer, holds: layer.holds && without(layer.holds, cut) })),
  );
  derive(records, new Map([[metric, new Map()]]), false, new Map([[metric, stale]]));

  for (const { metrics, slot } of readEntries(records)) {
    if (!metrics.includes(metric.number)) continue;
    const [first, end] = keysOf(REPLACED, slot + metrics.indexOf(metric.number));
    for (const key of records.keys(first + hourOf(from), Math.min(end, first + hourOf(to) + 1))) {
      const kept = filter(readBlock(records, key)!.column(0)!, (second) => !stretchAt(cut, second));
      if (kept.seconds.length) records.put(key, encodeBlock(new Map([[0, kept]]), compact));
      else records.delete(key);
    }
  }
}

/**
 * Moves layers from each pair's first metric to its second. Their values are mixed from now on, so the imports that
 * brought any of them stay for good.
 */
export function joinImported(records: Records, catalog: Catalog, pairs: (readonly [Metric, Metric])[]): void {
  const joined = new Set(pairs.flat().map(({ number }) => number));
  const entries = readEntries(records);
  // An import that lies under one that stays could never be taken back either.
  for (const { id, metrics, slot } of entries.toReversed()) {
    if (!metrics.some((number) => joined.has(number))) continue;
    for (const number of metrics) {
      joined.add(number);
      catalog.markMeasured(catalog.metrics[number]);
      const layers = readLayers(records, number);
      writeLayers(records, number, layers.map((one) => one.id === id ? { ...one, id: -id, settled: true } : one));
    }
    records.delete(IMPORTS + id);
    records.delete(keyOf(REPLACED, slot, 0), keyOf(REPLACED, slot + metrics.length, 0));
  }
  for (const [from, to] of pairs) {
    writeLayers(records, to.number, [...readLayers(records, from.number), ...readLayers(records, to.number)]);
    writeLayers(records, from.number, []);
  }
}
