// A spike is known by its far edge. One at the very start or end of a counter's run has none, and is judged by its pace.
import { type Books, microWattHours, quarterBefore, withAmount } from "./books.ts";

/** A leap is over this size, faster than a large load that starts, and so many times the counter's own pace. */
const [MIN_KWH, MIN_KWH_PER_SECOND, TIMES_THE_PACE] = [0.1, 15 / 3600, 10];

/** A rise from one reading to the next. */
export interface Step {
  kwh: number;
  seconds: number;
}

/** A rise too sudden to be believed on its own. */
export interface Leap extends Step {
  /** When it was read, in Unix seconds. */
  time: number;
  /**
   * "first": the counter had shown no pace, so it is booked until the next rise shows one.
   * "last": it is far beyond the pace before it, and is booked unless the counter starts again at the next reading.
   * "withheld": the counter did start again, so it is not booked unless the next rise keeps up with it.
   */
  standing: "first" | "last" | "withheld";
}

export function isSudden({ kwh, seconds }: Step): boolean {
  return kwh > Math.max(MIN_KWH, seconds * MIN_KWH_PER_SECOND);
}

/** Size is compared as well as speed, since a coarse counter makes each of its steps in an instant. */
export function isFarBeyond(step: Step, pace: Step): boolean {
  return microWattHours(TIMES_THE_PACE * pace.kwh * Math.max(1, step.seconds / pace.seconds), step.kwh) > 0;
}

export function withoutLeap(books: Books, { time, kwh }: Leap): Books {
  return withAmount(books, quarterBefore(time), -microWattHours(0, kwh));
}

/** The books once the rise that follows a leap is known. */
export function settleLeap(books: Books, leap: Leap, next: Step): Books {
  if (isFarBeyond(leap, next)) return leap.standing === "first" ? withoutLeap(books, leap) : books;
  return leap.standing === "withheld"
    ? withAmount(books, quarterBefore(leap.time), microWattHours(0, leap.kwh))
    : books;
}
