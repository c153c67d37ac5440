import { InputError } from "../util/errors.ts";

export const PERIOD_KINDS = ["hour", "day", "month", "year"] as const;
export type PeriodKind = typeof PERIOD_KINDS[number];

export const MAX_PERIODS = 25_000;
const ROUGH_MS = { hour: 3.6e6, day: 8.64e7, month: 2.6e9, year: 3.1e10 };

export interface Periods {
  /** `2025`, `2025-03`, `2025-03-30` or `2025-03-30T04:00+03:00`. */
  dates: string[];
  /** Unix seconds. Period `i` runs from `edges[i]` up to `edges[i + 1]`. */
  edges: number[];
}

/** The whole hours, days, months or years of `timezone` that overlap a range of Unix milliseconds. */
export function periodsBetween(from: number, to: number, by: PeriodKind, timezone: string): Periods {
  if ((to - from) / ROUGH_MS[by] > MAX_PERIODS) {
    throw new InputError(`That range has more than ${MAX_PERIODS} ${by}s. Use a shorter range, or a longer period.`);
  }
  const periods: Periods = { dates: [], edges: [] };
  for (
    const { date, start } of startsFrom(Temporal.Instant.fromEpochMilliseconds(from).toZonedDateTimeISO(timezone), by)
  ) {
    periods.edges.push(Math.max(0, start.epochMilliseconds / 1000));
    if (start.epochMilliseconds >= to || from >= to) break;
    periods.dates.push(date);
  }
  return periods;
}

function* startsFrom(
  time: Temporal.ZonedDateTime,
  by: PeriodKind,
): Generator<{ date: string; start: Temporal.ZonedDateTime }> {
  if (by === "hour") {
    for (let start = time.round({ smallestUnit: "hour", roundingMode: "floor" });; start = start.add({ hours: 1 })) {
      yield { date: start.toString({ smallestUnit: "minute", timeZoneName: "never" }), start };
    }
  }
  // Stepping dates, not instants, visits every day once however long it is.
  let day = time.toPlainDate().with({ day: by === "day" ? time.day : 1, month: by === "year" ? 1 : time.month });
  for (;; day = day.add({ [`${by}s`]: 1 })) {
    yield {
      date: day.toString().slice(0, { day: 10, month: 7, year: 4 }[by]),
      start: day.toZonedDateTime(time.timeZoneId),
    };
  }
}
