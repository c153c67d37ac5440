// Finds when a battery was fullest and emptiest, and reads other metrics at those times. Only rollups are read, which
// are quick and outlive the seconds.
import type { End } from "../model/drift.ts";
import type { Store } from "../store/store.ts";
import { bucketsByStep } from "./buckets.ts";
import { summariesOf } from "./paging.ts";

export const QUARTER = 900;
const DAY = 86_400;
/** A year goes by weeks. The work is this many reads for each cell and end, however long the range. */
const MAX_PERIODS = 53;

type Summaries = Pick<Store, "summarize">;

/** The starts of quarter hours in Unix seconds, one of each end for a period of `days`. */
export type EndQuarters = Record<End, number[]> & { days: number };

/** Where the mean of `voltage` was highest and lowest. `from` and `to` fall on quarter hours. */
export async function findEndQuarters(
  store: Summaries,
  voltage: string,
  from: number,
  to: number,
  timezone: string,
): Promise<EndQuarters> {
  const days = await recordedDays(store, voltage, from, to, timezone);
  const found: EndQuarters = { full: [], empty: [], days: Math.max(1, Math.ceil((days.length - 1) / MAX_PERIODS)) };
  for (let day = 0; day < days.length - 1; day += found.days) {
    const [start, end] = [days[day], days[day + found.days] ?? days.at(-1)];
    const edges = Array.from({ length: Math.floor((end - start) / QUARTER) + 1 }, (_, i) => start + i * QUARTER);
    const [means] = await meansOf(store, [voltage], edges);
    let [highest, lowest] = [-1, -1];
    means.forEach((mean, i) => {
      // A battery that has switched off may be reported as 0 V.
      if (!mean) return;
      if (highest < 0 || mean > means[highest]!) highest = i;
      if (lowest < 0 || mean < means[lowest]!) lowest = i;
    });
    if (highest < 0) continue;
    found.full.push(edges[highest]);
    found.empty.push(edges[lowest]);
  }
  return found;
}

/** For each of the quarter hours, every metric's mean in it. */
export async function meansInQuarters(
  store: Summaries,
  metrics: string[],
  starts: number[],
): Promise<Map<number, (number | null)[]>> {
  const edges = [...new Set(starts.flatMap((start) => [start, start + QUARTER]))].sort((a, b) => a - b);
  const columns = await meansOf(store, metrics, edges);
  return new Map(starts.map((start) => {
    const bucket = edges.indexOf(start);
    return [start, columns.map((means) => means[bucket])];
  }));
}

/** The edges of the days from the metric's first in the range to its last. */
async function recordedDays(
  store: Summaries,
  metric: string,
  from: number,
  to: number,
  timezone: string,
): Promise<number[]> {
  const { edges } = bucketsByStep(from, to, DAY, timezone);
  const [means] = await meansOf(store, [metric], edges);
  const first = means.findIndex((mean) => mean !== null);
  return first < 0 ? [] : edges.slice(first, means.findLastIndex((mean) => mean !== null) + 2);
}

async function meansOf(store: Summaries, metrics: string[], edges: number[]): Promise<(number | null)[][]> {
  return await Array.fromAsync(summariesOf(store, metrics, edges), ({ mean }) => mean);
}
