// Whether a column in kWh counts up for good, counts up each day, or gives what each period had.
import { DAY, HOUR, MINUTE } from "../util/duration.ts";
import { lengthOf, startOfDay } from "./periods.ts";

export type EnergyMeaning = "counter" | "daily_counter" | "amount";

export interface EnergyColumn {
  /** Its heading, as a name. */
  name: string;
  /** Rising. */
  times: number[];
  kwh: number[];
  /** The beat that its rows keep, if they keep one. */
  period?: string;
  timezone: string;
}

export const OF_A_DAY = /(^|_)(today|daily|this_day|e_?day|etoday)(?=_|$)/;
/** What a battery holds, or what another day made. */
export const NO_FLOW = /(^|_)(yesterday|remaining|capacity|available|stored)(_|$)/;
const OF_A_LIFETIME = /(^|_)(total|lifetime|cumulative|accumulated|counter|meter_reading|e_?total)(_|$)/;

/** As amounts, values would be beyond any such site above the first mean power, and unusual above the second. */
const [IMPOSSIBLE_KW, UNUSUAL_KW] = [100, 10];
/** So many amounts do not rise one after another by chance, unless they are one morning's. */
const TELLING_RISES = 6;
const LONGEST_MORNING = 14 * HOUR;

/** Undefined if its values could mean two things. */
export function meaningOf({ name, times, kwh, period, timezone }: EnergyColumn): EnergyMeaning | undefined {
  const isDaily = period !== undefined && lengthOf(period) >= DAY;
  if (OF_A_DAY.test(name)) return isDaily ? "amount" : "daily_counter";

  const steps = kwh.slice(1).map((value, i) => value - kwh[i]);
  const rises = steps.filter((step) => step > 0).length;
  const falls = steps.flatMap((step, i) => step < 0 ? i : []);
  const span = times.at(-1)! - times[0];
  const kwAsAmount = period ? median(kwh.map(Math.abs)) / (lengthOf(period) / HOUR) : Infinity;
  const resets = falls.length > 0 && !isDaily && fallsEachDay(falls, times, kwh, timezone);
  const fallsOften = falls.length > 3 && falls.length > rises / 5 && !resets;
  if (kwAsAmount > IMPOSSIBLE_KW && !(period && fallsOften && swingsWidely(kwh))) {
    // Too large for amounts and too restless for a counter.
    if (period && !resets && falls.length > rises && swingsWidely(kwh)) return undefined;
    return resets && !falls.some((i) => comesBack(i, kwh)) ? "daily_counter" : "counter";
  }
  if (resets && rises >= 2 * falls.length) return "daily_counter";

  // A long counter may have a glitch, or a new meter.
  if (falls.length > rises / 20) {
    const isGlitch = (i: number) => comesBack(i, kwh) && kwh[i] > 20 * (kwh[i + 2] - kwh[i]) && kwh[i + 1] < kwh[i] / 2;
    if (kwAsAmount > UNUSUAL_KW && falls.every(isGlitch)) return "counter";
    return falls.length === 1 && kwh[falls[0] + 1] === 0 && rises >= 2 && !isDaily && hasPlateau(falls[0], kwh)
      ? undefined
      : "amount";
  }
  const largestStep = steps.reduce((largest, step) => Math.max(largest, step), 0);
  const isCounter = OF_A_LIFETIME.test(name) || (kwAsAmount > UNUSUAL_KW && kwh[0] >= 5 * largestStep) ||
    (rises >= TELLING_RISES && span > LONGEST_MORNING) || rises >= 4 * TELLING_RISES;
  return isCounter ? "counter" : undefined;
}

/** For a column whose unit is only implied: whether it would be more than any such site has, so that it may be in Wh. */
export function isBeyondKwh(points: [time: number, kwh: number][], meaning: string, period?: string): boolean {
  const kw = points.flatMap(([time, kwh], i) => {
    const [amount, length] = meaning === "amount"
      ? [kwh, period ? lengthOf(period) : 0]
      : [kwh - points[i - 1]?.[1], time - points[i - 1]?.[0]];
    // A counter's single step may come within a second of the one before.
    return amount > 0 && length >= MINUTE ? amount / (length / HOUR) : [];
  });
  return kw.length >= 3 && median(kw) > IMPOSSIBLE_KW;
}

/** A meter that runs both ways falls often too, but by little of its level. */
function swingsWidely(kwh: number[]): boolean {
  return median(kwh.slice(1).map((value, i) => Math.abs(value - kwh[i]))) > median(kwh) / 200;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function comesBack(fall: number, kwh: number[]): boolean {
  return kwh[fall + 2] >= kwh[fall];
}

/** Amounts seldom repeat themselves, and a counter does whenever nothing flows. */
function hasPlateau(fall: number, kwh: number[]): boolean {
  return kwh[fall] === kwh[fall - 1];
}

/** Whether it falls only as a day ends: at the site's midnight, or to nothing at one time of day on another clock. */
function fallsEachDay(falls: number[], times: number[], kwh: number[], timezone: string): boolean {
  if (falls.length > (times.at(-1)! - times[0]) / DAY + 1) return false;
  const atMidnight = falls.filter((i) => startOfDay(times[i + 1], timezone) > times[i]);
  if (atMidnight.length >= 0.9 * falls.length) return true;
  const hourOf = (i: number) => times[i + 1] % DAY / HOUR;
  const isLikeFirst = (i: number) =>
    [0, 24].some((turn) => Math.abs(Math.abs(hourOf(i) - hourOf(falls[0])) - turn) <= 1.25);
  return falls.length > 1 && falls.every((i) => kwh[i + 1] <= kwh[i] / 5 && isLikeFirst(i) && hasPlateau(i, kwh));
}
