import { isInverter } from "../../model/inverter.ts";
import { tidy } from "../../util/decimal.ts";
import { MAX_WATTS, QUARTER } from "../energy/booking.ts";
import { midnightOf } from "../energy/daily_reset.ts";
import { type Direction, directionsCovered } from "../energy/role.ts";
import type { EnergyTotals } from "../store.ts";
import { type Catalog, type Metric, roleOf } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { bookedTwice } from "./handover.ts";
import { DAY_SECONDS } from "./keys.ts";
import { forEachQuarter } from "./ledger.ts";
import type { Reader } from "./reader.ts";
import { unsavedBookings } from "./rebook.ts";
import { bucketStats, spanOf } from "./summarize.ts";

/** A counter this much older than the power beside it has stopped, and is not merely slower. */
const COUNTER_PATIENCE = DAY_SECONDS;

/** Each period's energy and peaks, with every flow counted once, by the best metric that it had at the time. */
export function energyTotals(reader: Reader, catalog: Catalog, edges: number[]): EnergyTotals[] {
  const periods = edges.slice(1).map((): EnergyTotals => ({ energy: {}, reverse: {}, peaks: {} }));
  const twice = bookedTwice(reader, catalog, edges[0], edges.at(-1)!);
  for (const metric of catalog.metrics) {
    const role = roleOf(metric);
    if (!role) continue;
    const covered = [coveredByOthers(reader, metric, "forward"), coveredByOthers(reader, metric, "reverse")];
    const unsaved = unsavedBookings(reader, metric);
    let index = 0;
    forEachQuarter(reader.records, metric, unsaved, [edges[0], edges.at(-1)!], (second, forward, reverse) => {
      const [hasForward, hasReverse] = covered.map((all) => !all.some(([from, to]) => second >= from && second < to));
      while (second >= edges[index + 1]) index++;
      const period = periods[index];
      const own = Math.max(0, forward - (twice.get(metric)?.get(second) ?? 0));
      if (hasForward) period.energy[metric.id] = (period.energy[metric.id] ?? 0) + own;
      if (hasReverse && reverse > 0) period.reverse[metric.id] = (period.reverse[metric.id] ?? 0) + reverse;
    });
    if (role.type !== "power") continue;
    bucketStats(reader, metric, edges).forEach(({ count, max }, i) => {
      const peak = count
        ? plausiblePeak(reader, metric, edges[i], edges[i + 1], max, MAX_WATTS / role.watts)
        : -Infinity;
      if (peak > -Infinity) periods[i].peaks[metric.id] = tidy(peak * role.watts);
    });
  }
  for (const totals of periods.flatMap(({ energy, reverse }) => [energy, reverse])) {
    for (const id in totals) totals[id] = Math.round(totals[id] / 1000) / 1e6;
  }
  return periods;
}

/** The highest value up to `limit` in a range whose highest of all is `max`. */
function plausiblePeak(reader: Reader, metric: Metric, from: number, to: number, max: number, limit: number): number {
  if (max <= limit) return max;
  if (to - from <= QUARTER) {
    const { values } = inFirstUnit(metric, reader.range(metric, from, to));
    return Math.max(...values.map((value) => typeof value === "number" && value <= limit ? value : -Infinity));
  }
  const width = to - from > DAY_SECONDS ? DAY_SECONDS : QUARTER;
  const edges = Array.from({ length: Math.ceil((to - from) / width) + 1 }, (_, i) => Math.min(to, from + i * width));
  const parts = bucketStats(reader, metric, edges);
  return Math.max(...parts.map((part, i) => plausiblePeak(reader, metric, edges[i], edges[i + 1], part.max, limit)));
}

/** The stretches in which another of the device's metrics accounts for this one's flow. */
function coveredByOthers(reader: Reader, metric: Metric, direction: Direction): [from: number, to: number][] {
  const ofInverter = isInverter(metric.device.kind, (quantity) => metric.device.metrics.has(quantity));
  return [...metric.device.metrics.values()].flatMap((other): [number, number][] => {
    const role = roleOf(other);
    const isCounter = role?.type === "counter";
    if (!role) return [];
    if (!directionsCovered(metric.quantity, other.quantity, { isCounter, ofInverter }).includes(direction)) return [];
    const [from, to] = spanOf(reader, other);
    // Some batteries have counters and leave them at zero.
    if (from > to || (isCounter && !(bucketStats(reader, other, [from, to])[0].max > 0))) return [];
    // A daily counter's first reading books its whole day, unless a better counter stands in for that reading.
    const booksItsDay = isCounter && role.daily &&
      !coveredByOthers(reader, other, "forward").some(([start, end]) => start <= from && from < end);
    const until = spanOf(reader, metric)[1] > to + COUNTER_PATIENCE ? to : Infinity;
    return [[booksItsDay ? midnightOf(from, role.timezone) : from, until]];
  });
}
