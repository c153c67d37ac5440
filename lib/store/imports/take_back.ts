// Takes an import out of history, a step at a time. Each step shrinks its layers, so it can go on after a power cut.
import { InputError } from "../../util/errors.ts";
import type { Block } from "../codec/block.ts";
import { QUARTER } from "../energy/books.ts";
import { emptySeries, filter, merge } from "../series.ts";
import type { Metric, StoredDevice } from "../sqlite/catalog.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import {
  BLOCKS,
  COUNTERS,
  HOUR_SECONDS,
  hourOf,
  IMPORTS,
  indexOf,
  keyOf,
  keysOf,
  REPLACED,
  THINNED,
} from "../sqlite/keys.ts";
import { type Layer, readLayers, writeLayers } from "../sqlite/layers.ts";
import { saveBookings } from "../sqlite/ledger.ts";
import { readBlock } from "../sqlite/reader.ts";
import type { BookedHour, Checkpoint } from "../sqlite/rebook.ts";
import type { Records } from "../sqlite/records.ts";
import { QUARTERS, Rollups } from "../sqlite/rollups.ts";
import { type Changes, rewrite } from "../sqlite/seal.ts";
import { Stats } from "../stats.ts";
import { type Stretch, stretchAt, within } from "../stretches.ts";
import { type Entry, readEntries, writeEntry } from "./entries.ts";

/** How much of the blocks that are there already a step reads. */
export const STEP_CELLS = 200_000;
/** Hours times metrics. */
const STEP_HOURS = 10_000;

interface Part {
  metric: Metric;
  slot: number;
  layers: Layer[];
  layer: Layer;
}

/** Marks an import as leaving. Throws if it cannot be taken back. */
export function beginTakingBack({ records, catalog, notes }: HistoryFile, id: number): void {
  const entries = readEntries(records);
  const entry = entries.find((entry) => entry.id === id);
  if (!entry) throw new InputError(`History has no import ${id}.`);
  if (entry.state === "done") {
    if (notes.victoria) throw new InputError("VictoriaMetrics cannot delete values, so no import can be taken back.");
    if (entries.some(({ state }) => state !== "done")) {
      throw new InputError("Another import is still arriving or being taken back. Try again when that is done.");
    }
    const later = entries.findLast((other) =>
      other.id > id && other.from <= entry.to && other.to >= entry.from &&
      other.metrics.some((metric) => entry.metrics.includes(metric))
    );
    if (later) {
      throw new InputError(`Import ${later.id}, of ${later.name}, lies over import ${id}. Take that one back first.`);
    }
    const isPruned = (number: number, i: number) =>
      records.keys(...keysOf(REPLACED, entry.slot + i))
        .some((key) => records.has(keyOf(THINNED, catalog.metrics[number].device.number, indexOf(key))));
    if (entry.metrics.some(isPruned)) {
      throw new InputError(
        `Import ${id} replaced values in hours that retention has dropped since, so it has to stay.`,
      );
    }
  }
  writeEntry(records, { ...entry, state: "leaving" });
}

/** Returns the share that is gone, which is 1 only when nothing is left. */
export function takeBackStep(file: HistoryFile, entry: Entry): number {
  const { records, catalog } = file;
  const left = entry.metrics.flatMap((number, i): Part[] => {
    const layers = readLayers(records, number);
    const layer = layers.find(({ id }) => id === entry.id);
    return layer?.claims.length ? [{ metric: catalog.metrics[number], slot: entry.slot + i, layers, layer }] : [];
  });
  if (!left.length) {
    dropEntry(file, entry);
    return 1;
  }
  const parts = left.filter(({ metric }) => metric.device === left[0].metric.device);
  const reached = records.transaction(() => clearWindow(records, parts));
  const ofDevice = Math.max(0, Math.min(1, (1000 * reached - entry.from) / (entry.to + 1 - entry.from)));
  return Math.min(0.99, 1 - (left.length - parts.length * ofDevice) / entry.metrics.length);
}

/** Removes an import that has no values in history, and the names and units that only it has brought. */
export function dropEntry({ records, catalog }: HistoryFile, entry: Entry): void {
  const used = new Set(readEntries(records).flatMap(({ id, metrics }) => id === entry.id ? [] : metrics));
  catalog.saveWith(records, () => {
    records.delete(IMPORTS + entry.id);
    records.delete(keyOf(REPLACED, entry.slot, 0), keyOf(REPLACED, entry.slot + entry.metrics.length, 0));
    for (const number of entry.metrics) {
      writeLayers(records, number, readLayers(records, number).filter(({ id }) => id !== entry.id));
    }
    for (const [number, unit, info, implied] of entry.described) {
      const metric = catalog.metrics[number];
      if (!used.has(number) && metric.info.unit === unit) catalog.restoreInfo(metric, info, implied);
    }
    catalog.dropImported(entry.metrics.filter((number) => !used.has(number)));
  });
}

/** Takes the first of one device's claims out, and returns the second up to which it did. */
function clearWindow(records: Records, parts: Part[]): number {
  const { device } = parts[0].metric;
  const first = hourOf(Math.min(...parts.map(({ layer }) => layer.claims[0][0])));
  let end = Math.min(
    first + Math.ceil(STEP_HOURS / parts.length),
    hourOf(Math.max(...parts.map(({ layer }) => layer.claims.at(-1)![1])) - 1) + 1,
  );
  const hoursOf = (kind: number, owner: number) =>
    records.keys(keyOf(kind, owner, first), keyOf(kind, owner, end)).map(indexOf);
  const blocks = new Map<number, Block>();
  let cells = 0;
  for (const hour of hoursOf(BLOCKS, device.number)) {
    if (cells > STEP_CELLS) {
      end = hour;
      break;
    }
    blocks.set(hour, readBlock(records, keyOf(BLOCKS, device.number, hour))!);
    cells += blocks.get(hour)!.cells;
  }

  const thinned = hoursOf(THINNED, device.number);
  const changes: Changes = new Map();
  const rebooked = new Map<Metric, Stretch[]>();
  for (const { metric, slot, layers, layer } of parts) {
    const claims = within(layer.claims, first * HOUR_SECONDS, end * HOUR_SECONDS);
    const isClaimed = (second: number) => stretchAt(claims, second) !== undefined;
    const hours = changes.getOrInsert(metric, new Map());
    const replaced = new Set(hoursOf(REPLACED, slot));
    for (const hour of [...new Set([...blocks.keys(), ...replaced, ...thinned])].sort((a, b) => a - b)) {
      if (!within(claims, hour * HOUR_SECONDS, (hour + 1) * HOUR_SECONDS).length) continue;
      const stored = blocks.get(hour)?.column(metric.number) ?? emptySeries();
      const before = replaced.has(hour) ? readBlock(records, keyOf(REPLACED, slot, hour))!.column(0)! : emptySeries();
      hours.set(hour, merge(filter(before, isClaimed), filter(stored, (second) => !isClaimed(second))));
    }
    clearSummaries(records, metric, thinned, claims);
    rebooked.set(metric, claims.flatMap((claim) => within(layer.holds ?? [], ...claim)));
    layer.claims = within(layer.claims, end * HOUR_SECONDS, Infinity);
    writeLayers(records, metric.number, layers);
  }
  unmarkEmpty(records, device, thinned);
  rewrite(records, device, changes, (hour) => blocks.get(hour), rebooked);
  return end * HOUR_SECONDS;
}

/** Where retention has left only summaries and totals, those go for each quarter hour that was the import's alone. */
function clearSummaries(records: Records, metric: Metric, thinned: number[], claims: Stretch[]): void {
  const rollups = new Rollups(records, metric);
  const booked = new Map<number, BookedHour>();
  for (const hour of thinned) {
    const start = (i: number) => hour * HOUR_SECONDS + i * QUARTER;
    const shared = new Set([0, 1, 2, 3].filter((i) => !(stretchAt(claims, start(i))?.[1]! >= start(i + 1))));
    if (shared.size === 4) continue;
    for (let i = 0; i < 4; i++) if (!shared.has(i)) rollups.setQuarter(start(i), new Stats());
    rollups.rollUp(hour);
    const isEmpty = !rollups.total(QUARTERS, start(0), start(4)).count;
    booked.set(hour, {
      forward: Array(4).fill(NaN),
      reverse: Array(4).fill(NaN),
      settledLater: isEmpty ? undefined : shared,
      checkpoint: isEmpty ? undefined : records.getJson<Checkpoint>(keyOf(COUNTERS, metric.number, hour)),
    });
  }
  rollups.save();
  saveBookings(records, metric, booked);
}

function unmarkEmpty(records: Records, device: StoredDevice, thinned: number[]): void {
  const all = [...device.metrics.values()].map((metric) => new Rollups(records, metric));
  for (const hour of thinned) {
    const isEmpty = all.every((rollups) =>
      !rollups.total(QUARTERS, hour * HOUR_SECONDS, (hour + 1) * HOUR_SECONDS).count
    );
    if (isEmpty) records.delete(keyOf(THINNED, device.number, hour));
  }
}
