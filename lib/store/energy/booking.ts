import { holdsUntilNext } from "../../model/pace.ts";
import { lowerBound, type Series } from "../series.ts";
import { type Books, QUARTER, quarterBefore } from "./books.ts";
import { type AccountState, CounterAccount, openQuarters } from "./counter_account.ts";
import type { CounterRole, PowerRole } from "./role.ts";
import { crossSeam, type Origin } from "./seam.ts";

export { QUARTER };
/** No site's power comes near this. Larger values are stored, but count toward no total or peak. */
export const MAX_WATTS = 1e6;

/** One hour's energy by quarter, in whole µWh so that sums are exact. NaN where nothing was measured. */
export interface Booking {
  forward: number[];
  reverse: number[];
}

function emptyBooking(): Booking {
  return { forward: [NaN, NaN, NaN, NaN], reverse: [NaN, NaN, NaN, NaN] };
}

function add(quarters: number[], index: number, amount: number): void {
  quarters[index] = (quarters[index] || 0) + amount;
}

function rounded(booking: Booking): Booking {
  const { forward, reverse } = booking;
  for (let i = 0; i < 4; i++) (forward[i] = Math.round(forward[i]), reverse[i] = Math.round(reverse[i]));
  return booking;
}

/**
 * Integrates power over the hour that begins at `start`. A value holds until the next one; before a gap it counts for
 * its own second only. `series` must reach a few values beyond the hour on both sides. `endOf` may know better when
 * the value at an index ends.
 */
export function bookPower(
  { seconds, values }: Series,
  start: number,
  role: PowerRole,
  endOf: (index: number) => number = (i) => holdsUntilNext(seconds, i) ? seconds[i + 1] : seconds[i] + 1,
): Booking {
  const booking = emptyBooking();
  for (
    let i = Math.max(0, lowerBound(seconds, start) - 1);
    i < seconds.length && seconds[i] < start + 4 * QUARTER;
    i++
  ) {
    const value = values[i];
    if (typeof value !== "number" || Math.abs(value * role.watts) > MAX_WATTS) continue;
    const end = Math.min(start + 4 * QUARTER, endOf(i));
    for (let at = Math.max(start, seconds[i]); at < end;) {
      const quarter = Math.floor((at - start) / QUARTER);
      const until = Math.min(end, start + (quarter + 1) * QUARTER);
      const amount = value * role.watts * (until - at) * 1e6 / 3600;
      add(booking.forward, quarter, Math.max(0, amount));
      add(booking.reverse, quarter, Math.max(0, -amount));
      at = until;
    }
  }
  return rounded(booking);
}

/**
 * Books a counter's readings after `start`, up to and including the first second of the next hour. Also gives what the
 * earlier quarter hours that were still open now stand at.
 */
export function bookCounter(
  { seconds, values }: Series,
  start: number,
  role: CounterRole,
  state: AccountState | undefined,
  originAt: (second: number) => Origin | undefined = () => undefined,
): [Booking, AccountState | undefined, earlier: Books] {
  const booking = emptyBooking();
  const account = new CounterAccount(role, state);
  const first = start / QUARTER;
  let isKnown = state !== undefined;
  let seam = state?.seam;
  for (let i = 0; i < seconds.length; i++) {
    const value = values[i];
    if (typeof value !== "number") continue;
    // A daily counter has one level, whoever reads it.
    const origin = role.daily ? undefined : originAt(seconds[i]);
    if (origin?.id !== seam?.id) {
      const { last } = account;
      const left = seam && { ...seam, gait: last && originAt(last.time)?.gait };
      const crossed = last && crossSeam(left, origin, last, { level: value * role.kwh, time: seconds[i] });
      if (crossed?.level !== undefined) account.relevel(crossed.level);
      seam = crossed ? crossed.seam : { id: origin!.id };
    }
    account.take(seconds[i], value);
    if (isKnown) booking.forward[quarterBefore(seconds[i]) - first] = 0;
    isKnown = true;
  }
  const earlier = new Map([...openQuarters(state)].map((quarter) => [quarter, 0]));
  for (const [quarter, amount] of account.books) {
    if (quarter < first) earlier.set(quarter, amount);
    else booking.forward[quarter - first] = amount;
  }
  const next = account.close();
  if (seam) next!.seam = seam;
  return [booking, next, [...earlier]];
}
