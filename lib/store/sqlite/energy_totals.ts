import { tidy } from "../../util/decimal.ts";
import { MAX_WATTS, QUARTER } from "../energy/booking.ts";
import type { EnergyTotals } from "../store.ts";
import { amountFlows, forEachAmount } from "./amounts.ts";
import { type Catalog, type Metric, roleOf } from "./catalog.ts";
import { countedEnergy, type QuarterVisitor } from "./counted_energy.ts";
import { inFirstUnit } from "./eras.ts";
import { DAY_SECONDS } from "./keys.ts";
import type { Reader } from "./reader.ts";
import { bucketStats } from "./summarize.ts";

/** Each period's energy and peaks, with every flow counted once, by the best metric that it had at the time. */
export function energyTotals(reader: Reader, catalog: Catalog, edges: number[]): EnergyTotals[] {
  const periods = edges.slice(1).map((): EnergyTotals => ({ energy: {}, reverse: {}, peaks: {} }));
  const range: [number, number] = [edges[0], edges.at(-1)!];
  const bookUnder = (id: string): QuarterVisitor => {
    let index = 0;
    return (second, forward, reverse) => {
      while (second >= edges[index + 1]) index++;
      const period = periods[index];
      if (forward >= 0) period.energy[id] = (period.energy[id] ?? 0) + forward;
      if (reverse > 0) period.reverse[id] = (period.reverse[id] ?? 0) + reverse;
    };
  };
  for (const flow of amountFlows(catalog)) {
    forEachAmount(reader, catalog, flow, range, (amount) => {
      const { metric = amount, direction } = flow.rivals[0] ?? {};
      const book = bookUnder(metric.id);
      return direction === "reverse" ? (second, forward) => book(second, NaN, forward) : book;
    });
  }
  const forEachCounted = countedEnergy(reader, catalog, range);
  for (const metric of catalog.metrics) {
    const role = roleOf(metric);
    if (!role) continue;
    forEachCounted(metric, bookUnder(metric.id));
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
