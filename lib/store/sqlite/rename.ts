// Moves a device's history to another id. If that id has history too, the two become one, as if it had always been so.
import { baseUnit } from "../../model/unit_scales.ts";
import { Refusal } from "../../util/errors.ts";
import { encodeBlock } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { QUARTER } from "../energy/books.ts";
import { withClosedBooks } from "../energy/counter_account.ts";
import { merge } from "../series.ts";
import type { Metric, StoredDevice } from "./catalog.ts";
import { asStored, converting, firstUnit, inUnit, lastUnit } from "./eras.ts";
import { bookedTwice } from "./handover.ts";
import { finish, type HistoryFile } from "./history_file.ts";
import { BLOCKS, COUNTERS, HOUR_SECONDS, hourOf, indexOf, keyOf, keysOf, LEDGER, ROLLUPS, THINNED } from "./keys.ts";
import { forEachQuarter, saveBookings } from "./ledger.ts";
import { readBlock } from "./reader.ts";
import type { BookedHour, Checkpoint } from "./rebook.ts";
import { rebuildMetric } from "./rebuild.ts";
import { LEVELS, QUARTERS, Rollups } from "./rollups.ts";
import { joinImported } from "./unclaim.ts";

const ALL_TIME: [number, number] = [0, 2 ** 36];

/** In how many seconds both devices have a value of the same quantity. Seal first. */
export function sharedSeconds(file: HistoryFile, a: StoredDevice, b: StoredDevice): number {
  const reader = file.reader();
  let shared = 0;
  for (const hour of hoursOf(file, BLOCKS, a).intersection(hoursOf(file, BLOCKS, b))) {
    const seconds = [...a.metrics.values()].filter(({ quantity }) => b.metrics.has(quantity)).flatMap((metric) => {
      const others = new Set(reader.hour(b.metrics.get(metric.quantity)!, hour).seconds);
      return reader.hour(metric, hour).seconds.filter((second) => others.has(second));
    });
    shared += new Set(seconds).size;
  }
  return shared;
}

/** Where both have a value, that of `id` stays. Seal first, and call in a transaction. */
export function renameDevice(file: HistoryFile, old: StoredDevice, id: string): void {
  const { catalog, records } = file;
  const target = catalog.findDevice(id);
  if (!target) catalog.rename(old, id);
  else {
    const pairs = [...old.metrics.values()].map((metric) => [metric, counterpart(file, metric, target)] as const);
    joinSummaries(file, pairs, hoursOf(file, THINNED, old).union(hoursOf(file, THINNED, target)));
    joinImported(records, catalog, pairs);
    joinBlocks(file, old, target, pairs);
    dropRecords(file, old);
    catalog.retire(old);
    for (const metric of target.metrics.values()) finish(rebuildMetric(file, metric));
  }
  catalog.saveWith(records);
}

type Pairs = (readonly [old: Metric, target: Metric])[];

function hoursOf({ records }: HistoryFile, kind: number, device: StoredDevice): Set<number> {
  return new Set(records.keys(...keysOf(kind, device.number)).map(indexOf));
}

function counterpart({ catalog }: HistoryFile, metric: Metric, device: StoredDevice): Metric {
  const known = device.metrics.get(metric.quantity);
  if (!known) {
    const { info, eras, implied, lapsedUnit } = metric;
    return Object.assign(catalog.metric(device, metric.quantity, info), { eras, implied, lapsedUnit });
  }
  const [from, to] = [lastUnit(metric), lastUnit(known)];
  if (from && (baseUnit(from) ?? from) !== (baseUnit(to) ?? to)) {
    throw new Refusal(
      `${metric.id} is in ${from} and ${known.id} in ${to || "no unit"}, so they cannot be one metric.`,
    );
  }
  return known;
}

function joinBlocks({ records }: HistoryFile, old: StoredDevice, target: StoredDevice, pairs: Pairs): void {
  for (const oldKey of records.keys(...keysOf(BLOCKS, old.number))) {
    const key = keyOf(BLOCKS, target.number, indexOf(oldKey));
    const [moving, columns] = [readBlock(records, oldKey)!.columns(), readBlock(records, key)?.columns() ?? new Map()];
    for (const [from, to] of pairs) {
      const series = moving.get(from.number);
      if (!series) continue;
      const unit = lastUnit(to);
      columns.set(to.number, merge(asStored(to, inUnit(from, series, unit), unit), columns.get(to.number)));
    }
    records.put(key, encodeBlock(columns, compact));
    // At once, so that the file never holds both.
    records.delete(oldKey);
  }
}

/** Hours that have lost their seconds cannot be worked out again, so their summaries and totals are added up. */
function joinSummaries(file: HistoryFile, pairs: Pairs, hours: Set<number>): void {
  if (!hours.size || !pairs.length) return;
  const { records, catalog } = file;
  const twice = bookedTwice(file.reader(), catalog, ...ALL_TIME);
  for (const [from, to] of pairs) {
    const overlap = joinRollups(file, from, to, hours);
    const booked = new Map<number, BookedHour>();
    for (const metric of [to, from]) {
      forEachQuarter(records, metric, new Map(), ALL_TIME, (second, forward, reverse) => {
        if (!hours.has(hourOf(second)) || (metric === from && overlap.has(second))) return;
        const hour = booked.getOrInsertComputed(hourOf(second), (hour) => ({
          forward: Array(4).fill(NaN),
          reverse: Array(4).fill(NaN),
          checkpoint: closedCheckpoint(file, [to, from], hour),
        }));
        const i = second % HOUR_SECONDS / QUARTER;
        hour.forward[i] = (hour.forward[i] || 0) + Math.max(0, forward - (twice.get(metric)?.get(second) ?? 0));
        if (reverse >= 0) hour.reverse[i] = (hour.reverse[i] || 0) + reverse;
      });
    }
    saveBookings(records, to, booked);
  }
  for (const hour of hours) records.put(keyOf(THINNED, pairs[0][1].device.number, hour), new Uint8Array());
}

/** That of the first of these metrics that has one. */
function closedCheckpoint({ records }: HistoryFile, metrics: Metric[], hour: number): Checkpoint | undefined {
  const found = metrics.map(({ number }) => records.getJson<Checkpoint>(keyOf(COUNTERS, number, hour))).find(Boolean);
  return found && { ...found, state: withClosedBooks(found.state) };
}

/** Returns the quarter hours in which both were recorded side by side. There the target's figures stand alone. */
function joinRollups({ records }: HistoryFile, from: Metric, to: Metric, hours: Set<number>): Set<number> {
  const [source, target] = [new Rollups(records, from), new Rollups(records, to)];
  const convert = converting(firstUnit(from), firstUnit(to));
  const cell = (rollups: Rollups, second: number) => rollups.total(QUARTERS, second, second + 1);
  const isShared = (second: number) => cell(source, second).count > 0 && cell(target, second).count > 0;
  const starts = (hour: number) => [0, 1, 2, 3].map((i) => hour * HOUR_SECONDS + i * QUARTER);
  // A single shared quarter is the one in which the id changed.
  const overlap = new Set(
    [...hours].flatMap(starts).filter((at) => isShared(at) && (isShared(at - QUARTER) || isShared(at + QUARTER))),
  );
  for (const hour of hours) {
    for (const second of starts(hour)) {
      const { count, min, max, sum } = cell(source, second);
      if (!count || overlap.has(second)) continue;
      const joined = cell(target, second);
      joined.add(count, convert(min), convert(max), convert(sum / count) * count);
      target.setQuarter(second, joined);
    }
    target.dropMinutes(hour);
    target.rollUp(hour);
    target.save();
  }
  return overlap;
}

function dropRecords({ records }: HistoryFile, device: StoredDevice): void {
  records.delete(...keysOf(THINNED, device.number));
  for (const { number } of device.metrics.values()) {
    for (const kind of [LEDGER, COUNTERS]) records.delete(...keysOf(kind, number));
    LEVELS.forEach((_, level) => records.delete(...keysOf(ROLLUPS, 4 * number + level)));
  }
}
