import { QUARTER } from "../energy/books.ts";
import { lowerBound } from "../series.ts";
import { Stats } from "../stats.ts";
import { united, within } from "../stretches.ts";
import type { Metric } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { heldUntil, withHeldContext } from "./held.ts";
import { DAY_SECONDS, HOUR_SECONDS, hourOf } from "./keys.ts";
import { layerAt } from "./layers.ts";
import { quartersWithValues } from "./quarters.ts";
import type { Reader } from "./reader.ts";

/** Buckets up to this long are worked out from their values, and longer ones from their quarter hours. */
const EXACT_SECONDS = HOUR_SECONDS;
const SLICE = 2 * DAY_SECONDS;

/** A value, or a quarter hour's values, from one second up to another. */
type Visit = (from: number, to: number, min: number, max: number, mean: number) => void;

/**
 * For each bucket in which imported values hold, statistics that weigh every value by how long it held: `count` is in
 * seconds. So a steady night with one row weighs as much as a busy day with a thousand.
 */
export function heldStats(reader: Reader, metric: Metric, edges: number[]): (Stats | undefined)[] {
  const holds = united(
    reader.layers(metric).flatMap(({ claims, holds = [] }) =>
      within(claims, edges[0], edges.at(-1)!).flatMap((claim) => within(holds, ...claim))
    ),
  );
  if (!holds.length) return [];
  const buckets = edges.slice(1).map((to, i) => within(holds, edges[i], to).length ? new Stats() : undefined);
  const add: Visit = (from, to, min, max, mean) => {
    for (let i = Math.max(0, lowerBound(edges, from + 1) - 1); i < buckets.length && edges[i] < to; i++) {
      const seconds = Math.min(to, edges[i + 1]) - Math.max(from, edges[i]);
      if (seconds > 0) buckets[i]?.add(seconds, min, max, mean * seconds);
    }
  };
  const isExact = (i: number) => edges[i + 1] - edges[i] <= EXACT_SECONDS;
  for (let first = 0, end = 1; first < buckets.length; first = end++) {
    if (!buckets[first]) continue;
    const [from, exact] = [edges[first], isExact(first)];
    while (buckets[end] && isExact(end) === exact && (!exact || edges[end] - from < SLICE)) end++;
    const to = edges[end];
    const clipped: Visit = (start, until, ...rest) => add(Math.max(from, start), Math.min(to, until), ...rest);
    if (exact) visitValues(reader, metric, from, to, clipped);
    else visitQuarters(reader, metric, from, to, clipped);
  }
  return buckets;
}

function visitValues(reader: Reader, metric: Metric, from: number, to: number, visit: Visit): void {
  const [start, end] = [hourOf(from) * HOUR_SECONDS, (hourOf(to - 1) + 1) * HOUR_SECONDS];
  const { seconds, values } = withHeldContext(reader, metric, start, end);
  const layers = reader.layers(metric);
  values.forEach((value, i) => {
    if (typeof value === "number") visit(seconds[i], heldUntil(layers, seconds, i), value, value, value);
  });
}

function visitQuarters(reader: Reader, metric: Metric, from: number, to: number, visit: Visit): void {
  const layers = reader.layers(metric);
  const [first, end] = [Math.ceil(from / QUARTER) * QUARTER, to - to % QUARTER];
  const quarters = quartersWithValues(reader, metric, first, end);
  const head = quarters[0]?.[0] ?? end;
  // Nothing changes from `first` to `head`, so the value that holds at `first` is all that is needed of that time.
  visitValues(reader, metric, from, first + 1, (start, until, ...rest) => {
    if (start < first) visit(start, Math.min(head, until), ...rest);
  });
  quarters.forEach(([start, { count, min, max, sum }], i) => {
    const [after, next] = [start + QUARTER, quarters[i + 1]?.[0] ?? end];
    visit(start, after, min, max, sum / count);
    const holds = next > after && layerAt(layers, after - 1)?.holds;
    const [hold] = holds ? within(holds, after - 1, next) : [];
    if (!hold || hold[0] >= after) return;
    const last = min === max ? min : inFirstUnit(metric, reader.range(metric, start, after)).values.at(-1);
    const value = typeof last === "number" ? last : sum / count;
    visit(after, hold[1], value, value, value);
  });
  if (end < to) visitValues(reader, metric, end, to, (start, ...rest) => visit(Math.max(end, start), ...rest));
}
