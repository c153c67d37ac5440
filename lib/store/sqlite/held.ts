// How long values hold where an import has said so, which may be far longer than the usual rules for gaps allow.
import { holdsUntilNext } from "../../model/pace.ts";
import { QUARTER } from "../energy/books.ts";
import { concat, emptySeries, merge, put, type Series } from "../series.ts";
import type { Stats } from "../stats.ts";
import { type Stretch, stretchAt, united } from "../stretches.ts";
import type { Metric } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { HOUR_SECONDS, hourOf } from "./keys.ts";
import { type Layer, layerAt } from "./layers.ts";
import { quartersWithValues } from "./quarters.ts";
import type { Reader } from "./reader.ts";

/** Wherever some import's values may hold. */
export function holdsOf(layers: Layer[]): Stretch[] {
  return layers.length === 1 ? layers[0].holds ?? [] : united(layers.flatMap(({ holds = [] }) => holds));
}

/** The second at which the value at `seconds[index]` ends. */
export function heldUntil(layers: Layer[], seconds: number[], index: number): number {
  const second = seconds[index];
  const holds = layerAt(layers, second)?.holds;
  if (holds) return Math.min(seconds[index + 1] ?? Infinity, stretchAt(holds, second)?.[1] ?? second + 1);
  return holdsUntilNext(seconds, index) ? seconds[index + 1] : second + 1;
}

/** The nearest quarter hour with values, from the one that begins at `edge` on or before it, as far as `limit`. */
export function nearestQuarter(
  reader: Reader,
  metric: Metric,
  edge: number,
  limit: number,
): [number, Stats] | undefined {
  for (let reach = HOUR_SECONDS;; reach *= 8) {
    const found = limit < edge
      ? quartersWithValues(reader, metric, Math.max(limit, edge - reach), edge).at(-1)
      : quartersWithValues(reader, metric, edge, Math.min(limit, edge + reach))[0];
    if (found || reach >= Math.abs(limit - edge)) return found;
  }
}

/**
 * The values of some whole hours in the metric's first unit, with those on each side that decide how long they hold.
 * Where held values have been dropped, the means of their quarter hours stand in.
 */
export function withHeldContext(reader: Reader, metric: Metric, from: number, to: number): Series {
  const series = inFirstUnit(metric, reader.withContext(metric, from, to));
  const holds = holdsOf(reader.layers(metric));
  if (!holds.length) return series;
  const standIns = emptySeries();
  const standIn = ([start, { count, sum }]: [number, Stats]) => {
    const hold = stretchAt(holds, start) ?? stretchAt(holds, start + QUARTER - 1);
    if (hold && reader.isThinned(metric.device, hourOf(start))) put(standIns, Math.max(start, hold[0]), sum / count);
  };
  if (reader.hasThinned(metric.device, from, to)) quartersWithValues(reader, metric, from, to).forEach(standIn);
  const since = stretchAt(holds, from)?.[0] ?? from;
  const before = since < from && nearestQuarter(reader, metric, from, since - since % QUARTER);
  if (!before) return merge(standIns, series);
  standIn(before);
  const isLoaded = series.seconds[0] < before[0] + QUARTER;
  const far = isLoaded ? emptySeries() : inFirstUnit(metric, reader.range(metric, before[0], before[0] + QUARTER));
  return merge(standIns, concat([far, series]));
}
