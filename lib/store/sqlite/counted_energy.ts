// Which of a device's counters and powers counts for a flow, at each time.
import { isInverter } from "../../model/inverter.ts";
import { midnightOf } from "../energy/daily_reset.ts";
import { type Direction, directionsCovered } from "../energy/role.ts";
import { type Catalog, type Metric, roleOf } from "./catalog.ts";
import { bookedTwice } from "./handover.ts";
import { DAY_SECONDS } from "./keys.ts";
import { knownSpans } from "./known_span.ts";
import { forEachQuarter } from "./ledger.ts";
import type { Reader } from "./reader.ts";
import { unsavedBookings } from "./rebook.ts";
import { bucketStats, spanOf } from "./summarize.ts";

/** A counter this much older than the power beside it has stopped, and is not merely slower. */
const COUNTER_PATIENCE = DAY_SECONDS;

/** Takes the µWh of the quarter hour that begins at `second`. NaN in a direction that does not count. */
export type QuarterVisitor = (second: number, forward: number, reverse: number) => void;

/** Gives a function that visits, in time order, what a counter or a power adds to the totals in a range. */
export function countedEnergy(
  reader: Reader,
  catalog: Catalog,
  range: [from: number, to: number],
): (metric: Metric, visit: QuarterVisitor) => void {
  const twice = bookedTwice(reader, catalog, ...range);
  return (metric, visit) => {
    const [ahead, back] = [coveredByOthers(reader, metric, "forward"), coveredByOthers(reader, metric, "reverse")];
    const isIn = (all: [number, number][], second: number) =>
      all.length > 0 && all.some(([from, to]) => second >= from && second < to);
    const repeated = twice.get(metric);
    forEachQuarter(reader.records, metric, unsavedBookings(reader, metric), range, (second, forward, reverse) => {
      const own = Math.max(0, forward - (repeated?.get(second) ?? 0));
      visit(second, isIn(ahead, second) ? NaN : own, isIn(back, second) ? NaN : reverse);
    });
  };
}

/** Some batteries have counters and leave them at zero. */
export function isStuckAtZero(reader: Reader, counter: Metric): boolean {
  return !(bucketStats(reader, counter, spanOf(reader, counter))[0].max > 0);
}

/** The directions of a metric's flow that another of its device accounts for in its place. */
export function directionsCountedBy(other: Metric, { quantity, device }: Metric): Direction[] {
  const role = roleOf(other);
  if (!role) return [];
  const ofInverter = isInverter(device.kind, (name) => device.metrics.has(name));
  return directionsCovered(quantity, other.quantity, { isCounter: role.type === "counter", ofInverter });
}

/** The stretches in which another of the device's metrics accounts for this one's flow. */
function coveredByOthers(reader: Reader, metric: Metric, direction: Direction): [from: number, to: number][] {
  return [...metric.device.metrics.values()].flatMap((other): [number, number][] => {
    if (!directionsCountedBy(other, metric).includes(direction)) return [];
    const role = roleOf(other)!;
    const isCounter = role.type === "counter";
    const spans = knownSpans(reader, other);
    if (!spans.length || (isCounter && isStuckAtZero(reader, other))) return [];
    const [from, to] = [spans[0][0], spans.at(-1)![1]];
    // A daily counter's first reading books its whole day, unless a better counter stands in for that reading.
    const booksItsDay = isCounter && role.daily &&
      !coveredByOthers(reader, other, "forward").some(([start, end]) => start <= from && from < end);
    const hasEnded = other.imported || spanOf(reader, metric)[1] > to + COUNTER_PATIENCE;
    if (booksItsDay) spans[0][0] = midnightOf(from, role.timezone);
    if (!hasEnded) spans.at(-1)![1] = Infinity;
    return spans;
  });
}
