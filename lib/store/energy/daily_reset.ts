// When a daily counter goes back to zero. Its device has a clock of its own, so the time is learnt from what is seen.
import { type Books, microWattHours, quarterBefore, withAmount } from "./books.ts";

const [HOUR, DAY] = [3600, 86_400];
/** A device's day may end this much earlier or later than the last one did: at dusk, or as summer time begins. */
const DRIFT = 2 * HOUR;
/** Where a reset is only supposed to be at midnight, an outage must last this long past it to be taken for one. */
const WELL_PAST_MIDNIGHT = 6 * HOUR;
/** What a counter can show just after a reset, and how fast that grows. */
const [FRESH_KWH, FRESH_KWH_PER_SECOND] = [0.05, 15 / HOUR];

/** Times are Unix seconds. */
export interface ResetClock {
  /** The last reset whose time could be seen, and is taken to be the device's daily one. */
  seen?: number;
  /** It has come at that time on two days. */
  repeated?: boolean;
  /** A reset at another time of day. It was a restart, unless it comes again. */
  rival?: number;
  /** The first reading after the last reset of any kind. */
  began?: number;
  /** An outage that may have hidden a reset, which the time of the next one settles. `kwh` is the level before it. */
  outage?: { from: number; to: number; kwh: number; takenForReset: boolean };
}

/** A daily counter's last reading, in kWh. */
interface LastReading {
  level: number;
  time: number;
  usual?: number;
  resets?: ResetClock;
}

/** The start of the site's day that `second` is in, or of one so many `days` later. */
export function midnightOf(second: number, timezone = "UTC", days = 0): number {
  return Temporal.Instant.fromEpochMilliseconds(1000 * second).toZonedDateTimeISO(timezone).add({ days })
    .startOfDay().epochMilliseconds / 1000;
}

/** When the first reset after a reading is due: at the time of day that was last seen, or else at the site's midnight. */
function nextReset({ time, resets: { seen, began = 0 } = {} }: LastReading, timezone?: string): number {
  if (seen === undefined) return midnightOf(time, timezone, 1);
  return seen + DAY * Math.ceil((Math.max(time - DRIFT, began + DRIFT) - seen) / DAY);
}

export function isResetDue(last: LastReading, time: number, timezone?: string): boolean {
  return nextReset(last, timezone) <= time + DRIFT;
}

/** Whether a fall is to a value that the counter can have reached from zero since its last reading. */
export function looksReset({ level, time: before, usual = 0 }: LastReading, time: number, value: number): boolean {
  const seconds = time - before;
  return value >= 0 && value < level && (value <= level / 2 || seconds >= HOUR) &&
    value <= Math.max(2 * usual, FRESH_KWH + seconds * FRESH_KWH_PER_SECOND);
}

/** Whether the counter was reset while it was not being read, even if it has since passed its old level. */
export function wasResetUnseen(last: LastReading, time: number, value: number, timezone?: string): boolean {
  if (time - last.time >= DAY) return true;
  if (time - last.time <= HOUR || value === last.level) return false;
  const past = time - nextReset(last, timezone);
  if (past < HOUR) return false;
  return value < last.level || value >= 2 * last.level || last.resets?.seen !== undefined || past >= WELL_PAST_MIDNIGHT;
}

/** Remembers an outage after which the counter stood no lower, since both readings of it can be wrong. */
export function withOutage(last: LastReading, time: number, value: number, takenForReset: boolean): ResetClock {
  const resets = { ...last.resets, ...takenForReset && { began: time } };
  const isOpen = time - last.time > DRIFT && value > last.level && last.level > 0 &&
    (takenForReset || isInDoubt(resets) && time - last.time < DAY);
  return isOpen ? { ...resets, outage: { from: last.time, to: time, kwh: last.level, takenForReset } } : resets;
}

/** Drops an outage that no reset can tell any more about. Once the time is known, only a late reset can. */
export function withoutOldOutage(resets: ResetClock, time: number): ResetClock {
  const { outage, ...rest } = resets;
  return outage && time - outage.to > (isInDoubt(resets) ? DAY : DRIFT) ? rest : resets;
}

function isInDoubt({ seen, repeated, rival }: ResetClock): boolean {
  return seen === undefined || (!repeated && rival !== undefined);
}

/** Tells the device's daily reset from a restart, which looks the same but says nothing of its clock. */
function learn({ time: before, resets = {} }: LastReading, time: number, timezone?: string): ResetClock {
  const { seen, repeated, rival, began = time } = resets;
  const recurs = (earlier?: number) =>
    earlier !== undefined && earlier + DAY * Math.max(1, Math.ceil((before - DRIFT - earlier) / DAY)) <= time + DRIFT;
  const spansMidnight = (from: number, to: number) => midnightOf(to + DRIFT, timezone) >= from - DRIFT;
  // Midnight is the likelier time, so it outranks another that has been seen only once.
  const isLikelier = seen !== undefined && !repeated && !recurs(seen) && spansMidnight(before, time) &&
    !spansMidnight(seen, seen);
  if (time - before > DRIFT) return isLikelier ? { rival: seen } : { seen, repeated, rival };
  if (recurs(seen) || recurs(rival)) return { seen: time, repeated: true };
  const hasMissedItsTime = time - began > DAY + DRIFT;
  if (seen === undefined || isLikelier || hasMissedItsTime) return { seen: time, rival: seen };
  return { seen, repeated, rival: time };
}

/** Learns from a reset that a reading at `time` shows, and corrects the books for the outage before it. */
export function afterReset(
  last: LastReading,
  time: number,
  books: Books,
  timezone?: string,
): { resets: ResetClock; books: Books } {
  const { outage } = withoutOldOutage(last.resets ?? {}, time);
  const resets = { ...learn(last, time, timezone), began: time };
  if (resets.seen === time && outage && outage.to - outage.from < DAY) {
    const wasReset = outage.from < time - DAY && last.time - DAY < outage.to;
    const change = Number(wasReset) - Number(outage.takenForReset);
    books = withAmount(books, quarterBefore(outage.to), change * microWattHours(0, outage.kwh));
  }
  return { resets, books };
}
