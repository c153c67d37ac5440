import { roundTo } from "../../util/decimal.ts";
import { lowerBound, slice } from "../series.ts";
import { Stats } from "../stats.ts";
import type { Summary } from "../store.ts";
import type { Metric } from "./catalog.ts";
import { converting, firstUnit, inFirstUnit, inLastUnit, lastUnit } from "./eras.ts";
import { heldUntil } from "./held.ts";
import { heldStats } from "./held_summary.ts";
import { HOUR_SECONDS, hourOf } from "./keys.ts";
import type { Reader } from "./reader.ts";
import { LEVELS, MINUTES, QUARTERS, Rollups } from "./rollups.ts";

/** Eleven digits, as `tidy` would give, by arithmetic: formatting each number took a tenth of a query. */
function roundMean(mean: number): number {
  const decimals = 10 - Math.floor(Math.log10(Math.abs(mean)));
  return decimals >= 0 && decimals <= 22 ? roundTo(mean, decimals) : mean;
}

/** Min, mean and max between each edge and the next. A bucket between two values of a healthy source holds the first. */
export function summarize(reader: Reader, metric: Metric | undefined, edges: number[]): Summary {
  const summary: Summary = { min: [], mean: [], max: [] };
  const buckets = metric ? bucketStats(reader, metric, edges) : edges.slice(1).map(() => new Stats());
  const shown = metric?.eras.length ? converting(firstUnit(metric), lastUnit(metric)) : undefined;
  const weighed = metric ? heldStats(reader, metric, edges) : [];
  let held: number | null | undefined;
  buckets.forEach((counted, i) => {
    let { count, min, max, sum } = weighed[i]?.count ? weighed[i] : counted;
    if (counted.min < min) min = counted.min;
    if (counted.max > max) max = counted.max;
    // A run of empty buckets lies between the same two values, so one look serves all of it.
    if (count) held = undefined;
    else if (held === undefined) held = metric ? heldAt(reader, metric, edges[i]) : null;
    let mean = sum / count;
    // Twice converted, so the last digits are noise.
    if (shown && count) [min, mean, max] = [min, mean, max].map((value) => roundMean(shown(value)));
    summary.min.push(count ? min : held!);
    summary.max.push(count ? max : held!);
    summary.mean.push(count ? Math.min(max, Math.max(min, roundMean(mean))) : held!);
  });
  return summary;
}

function heldAt(reader: Reader, metric: Metric, second: number): number | null {
  const { seconds, values } = inLastUnit(metric, reader.withContext(metric, second, second));
  const index = lowerBound(seconds, second) - 1;
  const value = values[index];
  return typeof value === "number" && heldUntil(reader.layers(metric), seconds, index) > second ? value : null;
}

/** The stretch outside of which a metric has no numbers. */
export function spanOf(reader: Reader, metric: Metric): [from: number, to: number] {
  let [from, to] = new Rollups(reader.records, metric).span() ?? [Infinity, -Infinity];
  const unsealed = reader.unsealedHours(metric);
  if (unsealed.length) {
    const { width } = LEVELS[QUARTERS];
    from = Math.min(from, Math.floor(reader.hour(metric, unsealed[0]).seconds[0] / width) * width);
    to = Math.max(to, (Math.floor(reader.hour(metric, unsealed.at(-1)!).seconds.at(-1)! / width) + 1) * width);
  }
  return [from, to];
}

/**
 * Exact statistics for each bucket, from the coarsest rollups that fit in it and from raw values at its ends.
 * They are in the metric's first unit.
 */
export function bucketStats(reader: Reader, metric: Metric, edges: number[]): Stats[] {
  const rollups = new Rollups(reader.records, metric);
  const unsealed = reader.unsealedHours(metric);
  const [first, last] = spanOf(reader, metric);

  function isSealed(from: number, to: number): boolean {
    return !(unsealed[lowerBound(unsealed, hourOf(from))] * HOUR_SECONDS < to);
  }

  /** Adds the next piece of a bucket, and returns where that piece ends. */
  function addPiece(stats: Stats, at: number, end: number): number {
    for (let level = LEVELS.length - 1; level >= QUARTERS; level--) {
      const next = at + LEVELS[level].width;
      if (at % LEVELS[level].width || next > end || !isSealed(at, next)) continue;
      rollups.addCell(stats, level, at);
      return next;
    }
    const [minute, quarter] = [LEVELS[MINUTES].width, LEVELS[QUARTERS].width];
    if (reader.isThinned(metric.device, hourOf(at))) {
      // Only quarter hours are left here. Each goes to the bucket in which it starts.
      if (at % quarter === 0) rollups.addCell(stats, QUARTERS, at);
      return at - at % quarter + quarter;
    }
    const next = Math.min(end, at - at % minute + minute);
    const fromRollup = next - at === minute && isSealed(at, next) && rollups.addCell(stats, MINUTES, at);
    if (fromRollup) return next;
    // A long range needs raw values only for the odd seconds at its two ends.
    const isEnd = at === edges[0] || next === edges.at(-1);
    const series = isEnd ? reader.hourBefore(metric, next) : reader.hour(metric, hourOf(at));
    stats.addRange(metric.eras.length ? inFirstUnit(metric, slice(series, at, next)) : series, at, next);
    return next;
  }

  return edges.slice(1).map((edge, i) => {
    const stats = new Stats();
    const end = Math.min(edge, last);
    for (let at = Math.max(edges[i], first); at < end;) at = addPiece(stats, at, end);
    return stats;
  });
}
