// Dates as spreadsheets and loggers spell them. Pure: time zones are applied in local_times.ts.
import { InputError, quoted } from "../util/errors.ts";
import { fromUnix } from "../util/moment.ts";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

/** Unix milliseconds if `zoned`. Otherwise what a wall clock showed, counted as if it were in UTC. */
export interface Stamp {
  ms: number;
  zoned: boolean;
}

/** The order that a heading such as `Date (MM/DD/YYYY)` gives. */
export function orderIn(heading: string): DateOrder | undefined {
  return /\bdd?\Wmm?\Wyy/i.test(heading) ? "dmy" : /\bmm?\Wdd?\Wyy/i.test(heading) ? "mdy" : undefined;
}

/** Whether it is a date with no time of day. */
export function isBareDate(cell: string): boolean {
  const text = cell.toLowerCase().replace(WEEKDAY, "");
  return readDate(text, "dmy")?.length === text.length;
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const NUMERIC_DATE = /^(\d{1,4})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})\.?(?!\d)/;
const COMPACT_DATE = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?=$|\D|\d{4}$|\d{6}$)/;
const YEAR_MONTH = /^((?:19|20)\d\d)[-/](\d\d?)$/;
const MONTH_YEAR = /^(\d\d?|[a-z]{3,9})[-/.\s]+((?:19|20)\d\d)$/;
const DAY_MONTH = /^(\d{1,2})(?:st|nd|rd|th|\.)?[-\s/]*([a-z]{3,9})\.?[-\s/,]*(\d{4}|\d\d)(?!\d)/;
const MONTH_DAY = /^([a-z]{3,9})\.?[-\s]+(\d{1,2})(?:st|nd|rd|th)?[-\s,]+(\d{4})/;
const TIME =
  /^(?:[t\s,_]|at|klo)*(?:(\d{1,2})(?:[:.]?(\d\d)(?:[:.]?(\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?m\.?)?)?\s*(z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?$/;
export const CLOCK = /^\d\d?:\d\d(:\d\d)?( ?[ap]m)?$/i;
/** Spreadsheets count days from 30 December 1899. These are 1970 and 2100. */
const SERIAL_DAYS = [25_569, 73_051];
const SMALLEST_UNIX = 1e8;

/** The orders in which a date can be read; undefined if its spelling leaves no doubt. */
export function possibleOrders(text: string): DateOrder[] | undefined {
  const [, first, separator, second] = NUMERIC_DATE.exec(text.toLowerCase().replace(WEEKDAY, "")) ?? [];
  // Nobody writes the month first with points.
  if (!first || first.length > 2 || separator === ".") return undefined;
  return [...(Number(second) <= 12 ? ["dmy"] as const : []), ...(Number(first) <= 12 ? ["mdy"] as const : [])];
}

/** `order` settles dates such as 01/02/2024. Throws an InputError. */
export function readStamp(cell: string, order: DateOrder = "dmy"): Stamp {
  const text = plainText(cell);
  const stamp = readCalendar(text, order) ?? readCount(text);
  if (stamp) return stamp;
  if (/^\d[.,]\d+e\+?\d+$/.test(text)) {
    throw new InputError(
      `The time ${quoted(cell)} was rounded by a spreadsheet. Format the column as whole numbers, and save again.`,
    );
  }
  throw new InputError(`${quoted(cell)} is not a date and time. Write it as 2026-03-29 14:00:00, or as Unix seconds.`);
}

/** Whether it reads as a time in some order. `byCalendar` asks for a date, and not a count of seconds or days. */
export function isStamp(cell: string, byCalendar = false): boolean {
  const text = plainText(cell);
  if (byCalendar && /^\d+([.,]\d+)?$/.test(text)) return false;
  return Boolean(readCalendar(text, "dmy") ?? readCalendar(text, "mdy") ?? (!byCalendar && readCount(text)));
}

function plainText(cell: string): string {
  // Some loggers write 0:5:0.
  return cell.slice(0, 100).toLowerCase().replace(WEEKDAY, "").replace(/:(?=\d(?!\d))/g, ":0");
}

function readCount(text: string): Stamp | undefined {
  const digits = /^\d{1,3}([,.'’\s]\d{3}){3,}([.,]0+)?$/.test(text)
    ? text.replace(/[.,]0{1,2}$|\D/g, "")
    : text.replace(",", ".");
  if (!/^\d+(\.\d+)?$|^\d\.\d{9,}e\+?\d+$/.test(digits)) return undefined;
  let count = Number(digits);
  if (count >= SERIAL_DAYS[0] && count < SERIAL_DAYS[1]) {
    return { ms: Math.round((count - SERIAL_DAYS[0]) * 86_400) * 1000, zoned: false };
  }
  // Microseconds and nanoseconds, as databases export them.
  while (count >= 1e14 && count < 1e20) count /= 1000;
  return count >= SMALLEST_UNIX && count < 1e14 ? { ms: fromUnix(count), zoned: true } : undefined;
}

function readCalendar(text: string, order: DateOrder): Stamp | undefined {
  const date = readDate(text, order);
  const time = date && TIME.exec(text.slice(date.length));
  if (!date || !time) return undefined;
  const [
    ,
    hours = "0",
    minutes = "0",
    seconds = "0",
    fraction = "0",
    half,
    utc,
    sign,
    offsetHours,
    offsetMinutes = "0",
  ] = time;
  const hour = half ? Number(hours) % 12 + (half === "p" ? 12 : 0) : Number(hours);
  const midnight = Date.UTC(
    date.year < 100 ? date.year + (date.year < 70 ? 2000 : 1900) : date.year,
    date.month - 1,
    date.day,
  );
  const sinceMidnight = (hour * 60 + Number(minutes)) * 60 + Number(seconds);
  const real = date.month >= 1 && date.month <= 12 && new Date(midnight).getUTCDate() === date.day &&
    sinceMidnight <= 86_400 && Number(minutes) < 60 && Number(seconds) <= 60 && !(half && Number(hours) > 12) &&
    !(Number(offsetHours) > 14);
  if (!real) return undefined;
  const offset = sign ? Number(`${sign}1`) * (60 * Number(offsetHours) + Number(offsetMinutes)) * 60_000 : 0;
  return {
    ms: midnight + sinceMidnight * 1000 + Math.floor(Number(`0.${fraction}`) * 1000) - offset,
    zoned: Boolean(utc || sign),
  };
}

function readDate(
  text: string,
  order: DateOrder,
): { year: number; month: number; day: number; length: number } | undefined {
  const named = (name: string) => String(MONTHS.indexOf(name.slice(0, 3)) + 1);
  const dateOf = (match: RegExpExecArray, ...[year, month, day]: string[]) => (
    { year: Number(year), month: Number(month), day: Number(day), length: match[0].length }
  );
  let m: RegExpExecArray | null;
  if ((m = NUMERIC_DATE.exec(text))) {
    if (m[1].length > 2 || (order === "ymd" && m[4].length <= 2)) return dateOf(m, m[1], m[3], m[4]);
    return order === "mdy" ? dateOf(m, m[4], m[1], m[3]) : dateOf(m, m[4], m[3], m[1]);
  }
  if ((m = YEAR_MONTH.exec(text))) return dateOf(m, m[1], m[2], "1");
  if ((m = MONTH_YEAR.exec(text))) return dateOf(m, m[2], /\d/.test(m[1]) ? m[1] : named(m[1]), "1");
  if ((m = COMPACT_DATE.exec(text))) return dateOf(m, m[1], m[2], m[3]);
  if ((m = DAY_MONTH.exec(text))) return dateOf(m, m[3], named(m[2]), m[1]);
  if ((m = MONTH_DAY.exec(text))) return dateOf(m, m[3], named(m[1]), m[2]);
}
