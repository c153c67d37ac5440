// A daily counter's first reading is all that its day has made. But if the device has only changed its id, the old id
// has booked most of that already.
import { microWattHours, QUARTER, quarterBefore } from "../energy/books.ts";
import { midnightOf } from "../energy/daily_reset.ts";
import type { CounterRole } from "../energy/role.ts";
import { lowerBound } from "../series.ts";
import { type Catalog, type Metric, roleOf } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { DAY_SECONDS } from "./keys.ts";
import { forEachQuarter } from "./ledger.ts";
import type { Reader } from "./reader.ts";
import { unsavedBookings } from "./rebook.ts";
import { bucketStats } from "./summarize.ts";

/** An id is new after this much silence, and the old one must not speak beside it for as long. */
const SILENCE = 2 * DAY_SECONDS;
/** The new id's first value may be above the old one's last by this much, plus this rate. */
const [SLACK_KWH, MAX_KWH_PER_SECOND] = [0.1, 5 / 3600];

interface Counter {
  metric: Metric;
  role: CounterRole;
  /** The start of each quarter hour that has a booking, rising. */
  quarters: number[];
}

interface Edge {
  time: number;
  kwh: number;
}

/** For each daily counter, the µWh in a range that another id had booked before it, by the start of the quarter hour. */
export function bookedTwice(
  reader: Reader,
  catalog: Catalog,
  from: number,
  to: number,
): Map<Metric, Map<number, number>> {
  const twice = new Map<Metric, Map<number, number>>();
  const daily = catalog.metrics.flatMap((metric): Counter[] => {
    const role = roleOf(metric);
    return role?.type === "counter" && role.daily ? [{ metric, role, quarters: [] }] : [];
  });
  for (const alike of Map.groupBy(daily, ({ metric }) => metric.quantity).values()) {
    if (alike.length < 2) continue;
    for (const { metric, quarters } of alike) {
      const unsaved = unsavedBookings(reader, metric);
      forEachQuarter(reader.records, metric, unsaved, [from - SILENCE, to + SILENCE], (start) => quarters.push(start));
    }
    const taken = new Set<string>();
    for (const heir of alike) {
      heir.quarters.forEach((start, i) => {
        if (start < from || start >= to || start - (heir.quarters[i - 1] ?? -Infinity) < SILENCE) return;
        const [old] = predecessors(reader, heir, start, alike).filter(({ key }) => !taken.has(key));
        if (!old) return;
        taken.add(old.key);
        twice.getOrInsertComputed(heir.metric, () => new Map()).set(start, microWattHours(0, old.kwh));
      });
    }
  }
  return twice;
}

/** The counters that fell silent earlier on the same day at about the value that `heir` begins with, nearest first. */
function predecessors(reader: Reader, heir: Counter, start: number, alike: Counter[]): { key: string; kwh: number }[] {
  const first = edgeOf(reader, heir, start, 0);
  if (!first) return [];
  const heard = heir.quarters[lowerBound(heir.quarters, start + SILENCE) - 1];
  const dayStart = midnightOf(first.time, heir.role.timezone);
  return alike.filter((other) => other !== heir).flatMap((other) => {
    const next = lowerBound(other.quarters, start + 1);
    const end = other.quarters[next - 1];
    if (!(end >= dayStart) || other.quarters[next] < heard) return [];
    const last = edgeOf(reader, other, end, -1);
    if (!last || (last.time >= first.time && !reader.isThinned(other.metric.device, Math.floor(end / 3600)))) return [];
    const rise = first.kwh - last.kwh;
    const follows = rise > -1e-9 && rise <= SLACK_KWH + Math.abs(first.time - last.time) * MAX_KWH_PER_SECOND;
    return follows ? { key: `${other.metric.id} ${end}`, kwh: last.kwh } : [];
  }).sort((a, b) => b.kwh - a.kwh);
}

/** The first or last reading that was booked in a quarter hour. Where its seconds are gone, its summary stands in. */
function edgeOf(reader: Reader, { metric, role }: Counter, start: number, side: 0 | -1): Edge | undefined {
  const { seconds, values } = inFirstUnit(metric, reader.range(metric, start + 1, start + QUARTER + 1));
  const [time, value] = [seconds.at(side), values.at(side)];
  if (typeof value === "number" && !reader.isThinned(metric.device, Math.floor(quarterBefore(time!) / 4))) {
    return { time: time!, kwh: value * role.kwh };
  }
  // A reading on the quarter's last instant is booked in it, and summarized in the next.
  const stats = bucketStats(reader, metric, [start, start + QUARTER, start + 2 * QUARTER]).filter(({ count }) => count);
  if (!stats.length) return undefined;
  return side
    ? { time: start, kwh: stats.at(-1)!.max * role.kwh }
    : { time: start + QUARTER, kwh: stats[0].min * role.kwh };
}
