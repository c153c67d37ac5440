// The period that a file has a row for, by the names that amounts have: 10min, hour, day, week, month, year.
import { DAY, HOUR, MINUTE, parseDuration } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";

/** In milliseconds, and for months and years the mean. */
const NAMED = new Map([["hour", HOUR], ["day", DAY], ["week", 7 * DAY], ["month", 30.44 * DAY], [
  "year",
  365.25 * DAY,
]]);
const IN_MINUTES = [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 120, 180, 240, 360, 480, 720].map((count) => `${count}min`);
const ALL = [...NAMED.keys(), ...IN_MINUTES];

/** How far rows may stray from their beat, and how many of them must keep it. */
const [SLACK, STEADY_SHARE] = [0.1, 0.8];

export function lengthOf(period: string): number {
  return NAMED.get(period) ?? parseInt(period) * MINUTE;
}

export function readPeriod(text: string): string {
  const period = ALL.find((name) => name === text.toLowerCase() || lengthOf(name) === parseDuration(text));
  if (period) return period;
  throw new InputError(
    `${quoted(text)} is not a period. Use minutes that divide a day, such as 15min, or hour, day, week, month or year.`,
  );
}

/** The beat of these rising times, some of which may be left out. Undefined if they keep none. */
export function periodOf(times: number[]): string | undefined {
  const steps = times.slice(1).map((time, i) => time - times[i]).filter(Boolean).sort((a, b) => a - b);
  const usual = steps[Math.floor((steps.length - 1) / 4)];
  const period = ALL.find((name) => Math.abs(usual / lengthOf(name) - 1) <= SLACK);
  if (!period) return undefined;
  const beats = steps.map((step) => step / lengthOf(period));
  const kept = beats.filter((count) => count > 0.5 && Math.abs(count - Math.round(count)) <= SLACK);
  return kept.length >= STEADY_SHARE * steps.length ? period : undefined;
}

const zoned = (time: number, timezone: string) =>
  Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(timezone);

/** The time so many periods on. Days and longer go by the calendar. */
export function shifted(time: number, period: string, count: number, timezone: string): number {
  if (lengthOf(period) < DAY) return time + count * lengthOf(period);
  const moment = zoned(time, timezone);
  const moved = moment.add({ [`${period}s`]: count });
  return (moment.equals(moment.startOfDay()) ? moved.startOfDay() : moved).epochMilliseconds;
}

export function startOfDay(time: number, timezone: string): number {
  return zoned(time, timezone).startOfDay().epochMilliseconds;
}

/**
 * The first moment of the period that a row is for. A day's total is often stamped late in that day.
 * If `isMidnight` somewhere, its day is the site's that it overlaps most.
 */
export function startOfPeriod(time: number, period: string, timezone: string, isMidnight: boolean): number {
  if (lengthOf(period) < DAY) return Math.round(time / MINUTE) * MINUTE;
  const day = zoned(isMidnight ? time + DAY / 2 - 1 : time, timezone).toPlainDate();
  const first = period === "month" ? day.with({ day: 1 }) : period === "year" ? day.with({ month: 1, day: 1 }) : day;
  return first.toZonedDateTime(timezone).epochMilliseconds;
}
