// Amounts are booked when they are asked for, from their quarter-hour rollups, which outlive their seconds. An amount
// adds what its period had beyond all that is known better, spread evenly over the rest of that period.
import { isInverter } from "../../model/inverter.ts";
import { QUARTER } from "../energy/books.ts";
import { midnightOf } from "../energy/daily_reset.ts";
import { longestOf, periodEnd, periodStart } from "../energy/period.ts";
import { type AmountRole, amountRole, type Direction, directionOfAmounts } from "../energy/role.ts";
import { type Catalog, type Metric, roleOf } from "./catalog.ts";
import { countedEnergy, isStuckAtZero, type QuarterVisitor } from "./counted_energy.ts";
import { firstUnit } from "./eras.ts";
import { HOUR_SECONDS } from "./keys.ts";
import { knownSpans } from "./known_span.ts";
import { quartersWithValues } from "./quarters.ts";
import type { Reader } from "./reader.ts";

/** One flow of a device that has amounts. */
export interface AmountFlow {
  /** The finest first. */
  amounts: (AmountRole & { metric: Metric })[];
  /** The counters and powers that measure it too. Totals give its amounts under the first. */
  rivals: { metric: Metric; direction: Direction }[];
}

export function amountFlows(catalog: Catalog): AmountFlow[] {
  const all = catalog.metrics.flatMap((metric) => {
    const role = metric.info.unit && amountRole(metric.quantity, { ...metric.info, unit: firstUnit(metric) });
    return role ? { ...role, metric } : [];
  }).sort((a, b) => longestOf(a.period) - longestOf(b.period));
  return [...Map.groupBy(all, ({ metric, base }) => `${metric.device.id}.${base}`).values()].map((amounts) => {
    const [{ base, metric: { device } }] = amounts;
    const ofInverter = isInverter(device.kind, (quantity) => device.metrics.has(quantity));
    const rivals = [...device.metrics.values()].flatMap((metric) => {
      const direction = roleOf(metric) && directionOfAmounts(base, metric.quantity, ofInverter);
      return direction ? { metric, direction } : [];
    });
    const rank = ({ metric }: { metric: Metric }) =>
      metric.quantity.length + (roleOf(metric)!.type === "power" ? 1000 : 0);
    return { amounts, rivals: rivals.sort((a, b) => rank(a) - rank(b)) };
  });
}

/** Visits what each of a flow's amounts adds to the totals in a range. A negative amount flows in reverse. */
export function forEachAmount(
  reader: Reader,
  catalog: Catalog,
  { amounts, rivals }: AmountFlow,
  [from, to]: [number, number],
  visitorOf: (amount: Metric) => QuarterVisitor,
): void {
  // A period that the range cuts is worked out whole, and so are the finer ones in it.
  const reach = amounts.reduce((sum, { period }) => sum + Math.ceil(longestOf(period) / QUARTER) * QUARTER, 0);
  const found = amounts.map(({ metric, period }) => periodsIn(reader, metric, period, from - reach, to + reach));
  const first = Math.min(...found.map((periods) => periods[0]?.start ?? Infinity));
  if (first >= to) return;
  const end = Math.ceil(Math.max(...found.map((periods) => periods.at(-1)?.until ?? first)) / QUARTER) * QUARTER;
  const known = measured(reader, catalog, rivals, first, end);

  amounts.forEach(({ metric, kwh }, rank) => {
    const visit = visitorOf(metric);
    for (const { start, until, sum } of found[rank]) {
      const [firstCell, endCell] = [(start - first) / QUARTER, Math.ceil((until - first) / QUARTER)];
      let [rest, open] = [Math.round(sum * kwh * 1e9), 0];
      for (let cell = firstCell; cell < endCell; cell++) {
        if (Number.isNaN(known[cell])) open++;
        else rest -= known[cell];
      }
      const share = (sum < 0 ? Math.min(0, rest) : Math.max(0, rest)) / open;
      for (let cell = firstCell, second = start; cell < endCell; cell++, second += QUARTER) {
        if (!Number.isNaN(known[cell])) continue;
        known[cell] = share;
        if (second >= from && second < to) visit(second, Math.max(0, share), Math.max(0, -share));
      }
    }
  });
}

interface Period {
  start: number;
  until: number;
  sum: number;
}

/** The periods that begin in a range, each with its amount in the metric's first unit. */
function periodsIn(reader: Reader, metric: Metric, period: string, from: number, to: number): Period[] {
  const quarters = quartersWithValues(reader, metric, from, to);
  const [{ timezone }, longest] = [metric.site, longestOf(period)];
  const periods: Period[] = [];
  for (let i = 0; i < quarters.length;) {
    const [second, { count, sum }] = quarters[i];
    const next = quarters[i + 1]?.[0] ?? Infinity;
    if (longest < QUARTER || (count === 1 && next - second > longest / 2)) {
      periods.push({ start: second, until: periodEnd(second, period, timezone, next), sum });
      i++;
      continue;
    }
    // A device that tells a period's amount again and again as it grows has made it once.
    const start = periodStart(second, period, timezone);
    const [until, first] = [periodEnd(start, period, timezone), i];
    while (quarters[i]?.[0] < until) i++;
    const most = quarters.slice(first, i).reduce((most, [, { max }]) => Math.max(most, max), -Infinity);
    periods.push({ start: start - start % QUARTER, until, sum: most });
  }
  return periods;
}

/** The µWh that counters and powers account for in each quarter hour of a range, and NaN where they know nothing. */
function measured(
  reader: Reader,
  catalog: Catalog,
  rivals: AmountFlow["rivals"],
  from: number,
  to: number,
): Float64Array {
  const known = new Float64Array((to - from) / QUARTER).fill(NaN);
  if (!rivals.length) return known;
  const cover = (start: number, end: number) => {
    for (let at = Math.max(from, start); at < Math.min(to, end); at += QUARTER) known[(at - from) / QUARTER] ||= 0;
  };
  // A daily counter's reading tells of the hours before it.
  const forEachCounted = countedEnergy(reader, catalog, [from, to + 25 * HOUR_SECONDS]);
  for (const { metric, direction } of rivals) {
    const role = roleOf(metric)!;
    if (role.type === "counter" && isStuckAtZero(reader, metric)) continue;
    if (role.type === "counter" && !role.daily) {
      // It books what was made during an outage too. Its last reading may close the quarter hour before its own.
      for (const [start, end] of knownSpans(reader, metric)) cover(start, end - QUARTER);
    }
    let [midnight, nextMidnight, reached] = [0, 0, 0];
    forEachCounted(metric, (second, forward, reverse) => {
      const amount = direction === "forward" ? forward : reverse;
      if (Number.isNaN(amount)) return;
      if (role.type === "counter" && role.daily) {
        if (second >= nextMidnight) [midnight, nextMidnight] = [0, 1].map((n) => midnightOf(second, role.timezone, n));
        // A reading of zero at midnight is booked in the old day, and tells nothing of it.
        if (amount || reached > midnight) cover(Math.max(midnight, reached), reached = second + QUARTER);
      }
      if (second < to) known[(second - from) / QUARTER] = (known[(second - from) / QUARTER] || 0) + amount;
    });
  }
  return known;
}
