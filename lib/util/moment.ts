import { END_OF_TIME, parseDuration } from "./duration.ts";
import { InputError, quoted } from "./errors.ts";

/** As seconds this is the year 5138, and as milliseconds 1973, so the two cannot be mixed up. */
const SMALLEST_MILLISECONDS = 1e11;

export function fromUnix(secondsOrMs: number): number {
  return Math.round(secondsOrMs < SMALLEST_MILLISECONDS ? secondsOrMs * 1000 : secondsOrMs);
}

/**
 * Unix milliseconds for ISO 8601, Unix seconds or milliseconds, `now` or `-24h`.
 * A time without an offset is taken in `timezone`. `field` names the input in errors.
 */
export function parseMoment(field: string, text: string, now: number, timezone: string): number {
  const time = readMoment(text.trim(), now, timezone);
  if (time === undefined || time >= END_OF_TIME) {
    throw new InputError(
      `${field} is ${quoted(text)}, which is not a time. ` +
        `Use ISO 8601 (2026-03-29T12:00:00Z), Unix seconds or milliseconds, now, or -24h.`,
    );
  }
  return Math.max(0, time);
}

function readMoment(text: string, now: number, timezone: string): number | undefined {
  if (text.toLowerCase() === "now") return now;
  if (/^\d+(\.\d+)?$/.test(text)) return fromUnix(Number(text));
  const relative = /^(?:now)?-(.+)$/i.exec(text);
  if (relative) {
    const ago = parseDuration(relative[1]);
    return ago === undefined ? undefined : now - ago;
  }
  // The + of an offset arrives as a space when a URL was not escaped.
  const iso = text.replace(/(?<=:\d\d(?:\.\d+)?) (?=\d\d(:?\d\d)?$)/, "+");
  try {
    if (/[T ].*(Z|[+-]\d\d(:?\d\d)?)$/i.test(iso)) return Temporal.Instant.from(iso).epochMilliseconds;
    return Temporal.PlainDateTime.from(iso).toZonedDateTime(timezone).epochMilliseconds;
  } catch {
    return undefined;
  }
}

/** `2026-03-29T12:00:00Z` */
export function isoSecond(time: number): string {
  return `${new Date(time).toISOString().slice(0, 19)}Z`;
}

/** The proper spelling of an IANA time zone name, or undefined if there is no such zone. */
export function findTimezone(name: string): string | undefined {
  try {
    return new Temporal.ZonedDateTime(0n, name).timeZoneId;
  } catch {
    return undefined;
  }
}

/** `2026-03-29 14:00`, as a clock in `timezone` shows it. */
export function localTime(time: number, timezone: string): string {
  const local = Temporal.Instant.fromEpochMilliseconds(Math.round(time)).toZonedDateTimeISO(timezone).toPlainDateTime();
  return local.toString({ smallestUnit: "minute" }).replace("T", " ");
}
