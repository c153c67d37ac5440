// Reads a file's times, in its zone and its order of day and month.
import { DAY, HOUR } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { findTimezone } from "../util/moment.ts";
import { Ambiguous } from "./column_reader.ts";
import { type DateOrder, isBareDate, possibleOrders, readStamp } from "./dates.ts";
import { LocalTimes } from "./local_times.ts";
import { periodOf } from "./periods.ts";

const TELLING_ROWS = 2000;

export interface TimeOptions {
  timezone?: string;
  siteTimezone: string;
  dateOrder?: DateOrder;
  latest: number;
}

export class TimeReader {
  readonly timezone: string;
  dateOrder?: DateOrder;
  usedLocalTimes = false;
  /** Whether every time so far was a date alone. */
  hasOnlyDates = true;
  /** The order in which two rows that follow each other lie close together, and in the other a month apart. */
  likelyOrder?: DateOrder;
  #localTimes = new Map<unknown, LocalTimes>();
  /** An amount's time is the end of its period. */
  areEnds = false;
  #lastSeen = "";
  #first = new Set<number>();

  /** `note` is what the header says of the zone. */
  constructor(note: string | undefined, private options: TimeOptions, private hasRowEachDay: boolean) {
    this.timezone = options.timezone ?? zoneIn(note) ?? options.siteTimezone;
    this.dateOrder = options.dateOrder;
  }

  /** Throws if a time cannot be read until more is known. */
  checkOrder(text: string): void {
    if (this.dateOrder || !possibleOrders(text)?.length) return;
    throw new Ambiguous(
      "order",
      `${quoted(text)} could have the day or the month first. Add --date-order dmy or --date-order mdy.`,
    );
  }

  /** Returns whether this time has settled the order. */
  learnOrder(text: string): boolean {
    const orders = possibleOrders(text);
    if (orders?.length === 1) return Boolean(this.dateOrder = orders[0]);
    if (orders?.length !== 2) return false;
    const near = this.hasRowEachDay ? DAY : 6 * HOUR;
    const close = orders.filter((order) => this.#lastSeen && apart(text, this.#lastSeen, order) <= near);
    if (close.length === 1) this.likelyOrder ??= close[0];
    this.#lastSeen = text;
    return false;
  }

  /** `series` is whose rows this one follows, where each series has its own. That settles the hour that repeats. */
  read(text: string, series?: unknown): number {
    if (!text) throw new InputError("This row has values but no time. Add the time, or remove the row.");
    const { ms, zoned } = readStamp(text, this.dateOrder);
    const isDate = !zoned && ms % DAY === 0 && isBareDate(text);
    this.usedLocalTimes ||= !zoned;
    this.hasOnlyDates &&= isDate;
    let time = ms;
    if (!zoned && ms >= 0) {
      const local = this.#localTimes.getOrInsertComputed(series, () => new LocalTimes(this.timezone));
      time = isDate ? local.startOfDay(ms) : local.toInstant(ms);
    }
    if (time < 0) throw new InputError(`${quoted(text)} is before 1970. Correct it, or remove the row.`);
    if (this.#first.size < TELLING_ROWS) this.#first.add(time);
    return time;
  }

  /** The beat of the file's rows, whichever of them a column has values in. */
  beat(): string | undefined {
    return periodOf([...this.#first].sort((a, b) => a - b));
  }

  /** A month's report has empty rows for the days to come, so only a time with a value is judged. */
  checkPast(time: number, text: string): void {
    if (time > this.options.latest) {
      throw new InputError(`${quoted(text)} is in the future. Correct it, or set this machine's clock.`);
    }
  }
}

function apart(one: string, other: string, order: DateOrder): number {
  try {
    return Math.abs(readStamp(one, order).ms - readStamp(other, order).ms);
  } catch {
    return Infinity;
  }
}

/** The zone in a heading's note: `UTC`, `UTC+2` or `Europe/Helsinki (+03:00)`. A name holds all year, and an offset does not. */
function zoneIn(note = ""): string | undefined {
  const [, sign, hours, minutes = "00"] = /^(?:UTC|GMT)?\s*([-+])(\d\d?):?(\d\d)?$/i.exec(note) ?? [];
  return findTimezone(sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : note.replace(/\s*\(.*\)$/, ""));
}
