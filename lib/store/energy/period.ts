// The periods that amounts are given for, as their names end.

const [HOUR, DAY] = [3600, 86_400];
const DAYS: Record<string, number> = { day: 1, week: 7, month: 31, year: 366 };

/** The most seconds that such a period can have. */
export function longestOf(period: string): number {
  if (Object.hasOwn(DAYS, period)) return DAYS[period] * DAY + HOUR;
  return period === "hour" ? HOUR : 60 * Math.max(1, parseInt(period));
}

/** When the period that begins at `start` ends: by the site's calendar, or sooner if the `next` one begins. */
export function periodEnd(start: number, period: string, timezone = "UTC", next = Infinity): number {
  if (!Object.hasOwn(DAYS, period)) return Math.min(next, start + longestOf(period));
  // The calendar is slow, and most days are plain.
  if (period === "day" && next === start + DAY) return next;
  const begun = Temporal.Instant.fromEpochMilliseconds(1000 * start).toZonedDateTimeISO(timezone);
  const later = begun.add({ [`${period}s`]: 1 });
  // Where the clocks skip midnight, a day begins at one.
  return Math.min(next, (begun.equals(begun.startOfDay()) ? later.startOfDay() : later).epochMilliseconds / 1000);
}

/** When the calendar's period that holds `second` began. */
export function periodStart(second: number, period: string, timezone = "UTC"): number {
  const time = Temporal.Instant.fromEpochMilliseconds(1000 * second).toZonedDateTimeISO(timezone);
  const day = { day: 1, week: time.dayOfWeek, month: time.day, year: time.dayOfYear }[period];
  const start = time.subtract({ days: (day ?? 1) - 1 }).startOfDay().epochMilliseconds / 1000;
  return day ? start : second - (second - start) % longestOf(period);
}
