import { MAX_SILENCE, PACE_WINDOW } from "../../model/pace.ts";
import { Block } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { concat, emptySeries, lowerBound, merge, put, type Series, slice } from "../series.ts";
import type { Batch } from "./batch.ts";
import type { Metric, StoredDevice } from "./catalog.ts";
import { BLOCKS, HOUR_SECONDS, hourOf, indexOf, keyOf, keysOf, THINNED } from "./keys.ts";
import { type Layer, readLayers } from "./layers.ts";
import type { Records } from "./records.ts";

const CACHED = 24;
/** Hours that changed further apart than this, on the whole, are looked up one by one. */
const MAX_EXPECTED_SPACING = 800;
const NOTHING = emptySeries();

/** What is known of the hours from `first` up to `end` without asking the file. */
interface Expected {
  metric: Metric;
  first: number;
  end: number;
  hours: Map<number, Series>;
  blocks: Set<number>;
  thinned: Set<number>;
}

/** Reads blocks and the head as one. It caches, so make one per query and drop it before the next write. */
export class Reader {
  #blocks = new Map<number, Block | undefined>();
  #series = new Map<number, Series>();
  #thinned = new Map<number, boolean>();
  #layers = new Map<number, Layer[]>();

  #expected?: Expected;

  constructor(readonly records: Records, private head: Batch = new Map()) {}

  /**
   * Says that the work which follows is around a metric's `changed` hours (rising), and what the blocks now have for
   * them. With a value or so an hour, asking the file for each would be most of that work. Not for use with a head.
   */
  expect(metric: Metric, changed: number[], hours: Map<number, Series>): void {
    const [first, end] = [changed[0], changed.at(-1)! + 1];
    const known = this.#expected;
    const hoursOf = (kind: number) =>
      new Set(
        this.records.keys(keyOf(kind, metric.device.number, first), keyOf(kind, metric.device.number, end)).map(
          indexOf,
        ),
      );
    if (known?.metric.device === metric.device && known.first === first && known.end === end) {
      this.#expected = { ...known, metric, hours };
    } else if (changed.length > 1 && end - first <= MAX_EXPECTED_SPACING * changed.length) {
      const blocks = changed.length === end - first ? new Set(changed) : hoursOf(BLOCKS);
      this.#expected = { metric, first, end, hours, blocks, thinned: hoursOf(THINNED) };
    }
  }

  /** A metric's values in one hour. Read-only. */
  hour(metric: Metric, hour: number): Series {
    if (hour < 0) return emptySeries();
    const expected = this.#expected;
    if (expected?.metric === metric && hour >= expected.first && hour < expected.end) {
      const series = expected.hours.get(hour);
      if (series || !expected.blocks.has(hour)) return series ?? NOTHING;
    }
    return cached(this.#series, keyOf(0, metric.number, hour), () => this.#decode(metric, hour));
  }

  /** As `hour`, but whole only before `second`. For a single look, since it decodes less and keeps nothing. */
  hourBefore(metric: Metric, second: number): Series {
    const hour = hourOf(second - 1);
    return this.#series.get(keyOf(0, metric.number, hour)) ?? this.#decode(metric, hour, second);
  }

  /** Values in a range of a few hours at most. */
  range(metric: Metric, from: number, to: number): Series {
    const parts: Series[] = [];
    for (let hour = hourOf(from); hour * HOUR_SECONDS < to; hour++) {
      const series = this.hour(metric, hour);
      const { seconds } = series;
      if (seconds.length) {
        parts.push(seconds[0] >= from && seconds[seconds.length - 1] < to ? series : slice(series, from, to));
      }
    }
    return concat(parts);
  }

  /** Values in a range, and on each side those that decide whether it begins or ends in a gap. */
  withContext(metric: Metric, from: number, to: number): Series {
    return concat([this.context(metric, from, -1), this.range(metric, from, to), this.context(metric, to, 1)]);
  }

  /** The few values before `edge`, or from it on, up to the first silence that is a gap at any pace. */
  context(metric: Metric, edge: number, direction: 1 | -1): Series {
    const found = emptySeries();
    let reached = edge;
    for (let hour = hourOf(direction < 0 ? edge - 1 : edge);; hour += direction) {
      const nearestInHour = (direction < 0 ? hour + 1 : hour) * HOUR_SECONDS;
      if ((nearestInHour - reached) * direction > MAX_SILENCE) return found;
      const { seconds, values } = this.hour(metric, hour);
      for (let i = lowerBound(seconds, edge) - (direction < 0 ? 1 : 0); i >= 0 && i < seconds.length; i += direction) {
        put(found, reached = seconds[i], values[i]);
        if (found.seconds.length > PACE_WINDOW) return found;
      }
    }
  }

  /** The first hour from `hour` on in which a device has values. */
  nextHour(device: StoredDevice, hour: number): number | undefined {
    const [from, to] = [keyOf(BLOCKS, device.number, hour), keysOf(BLOCKS, device.number)[1]];
    let next = this.records.firstKey(from, to) ?? to;
    for (const key of this.head.keys()) if (key >= from && key < next) next = key;
    return next < to ? indexOf(next) : undefined;
  }

  /** The last hour, up to and including `hour`, in which a device has values. */
  lastHour(device: StoredDevice, hour: number): number | undefined {
    const [from, to] = [keysOf(BLOCKS, device.number)[0], keyOf(BLOCKS, device.number, hour + 1)];
    let last = this.records.lastKey(from, to) ?? -1;
    for (const key of this.head.keys()) if (key >= from && key < to && key > last) last = key;
    return last < 0 ? undefined : indexOf(last);
  }

  /** The hours in which a metric has values that rollups and the ledger do not know yet. */
  unsealedHours(metric: Metric): number[] {
    const hours: number[] = [];
    for (const [key, columns] of this.head) if (columns.has(metric.number)) hours.push(indexOf(key));
    return hours.sort((a, b) => a - b);
  }

  isThinned(device: StoredDevice, hour: number): boolean {
    const expected = this.#expected;
    if (expected?.metric.device === device && hour >= expected.first && hour < expected.end) {
      return expected.thinned.has(hour);
    }
    const key = keyOf(THINNED, device.number, hour);
    return cached(this.#thinned, key, () => this.records.has(key));
  }

  /** Whether any hour in a range of seconds is. */
  hasThinned({ number }: StoredDevice, from: number, to: number): boolean {
    const [first, end] = [hourOf(from), hourOf(to - 1) + 1].map((hour) => keyOf(THINNED, number, hour));
    return this.records.firstKey(first, end) !== undefined;
  }

  layers({ number }: Metric): Layer[] {
    return this.#layers.getOrInsertComputed(number, () => readLayers(this.records, number));
  }

  #decode(metric: Metric, hour: number, before?: number): Series {
    const key = keyOf(BLOCKS, metric.device.number, hour);
    const block = cached(this.#blocks, key, () => readBlock(this.records, key));
    return merge(block?.column(metric.number, before), this.head.get(key)?.get(metric.number));
  }
}

export function readBlock(records: Records, key: number): Block | undefined {
  const bytes = records.get(key);
  return bytes && new Block(bytes, compact);
}

function cached<T>(cache: Map<number, T>, key: number, load: () => T): T {
  if (cache.has(key)) return cache.get(key)!;
  if (cache.size >= CACHED) cache.delete(cache.keys().next().value!);
  const value = load();
  cache.set(key, value);
  return value;
}
