// What expressions can do. Null is "missing", and spreads: no result is made up from what is not known.
import { truthOf } from "../model/control.ts";
import type { Position } from "../model/position.ts";
import type { Value } from "../model/reading.ts";
import { roundTo, tidy } from "../util/decimal.ts";
import { dayPhase, hourOfDay, sunElevation, sunTime } from "./sun.ts";
import { Window } from "./window.ts";

/** The moment at which an expression is worked out. */
export interface Scope {
  /** Null for a metric that is unknown, stale or has no value. */
  value(metric: string): Value;
  now: number;
  monotonic: number;
  timezone: string;
  position?: Position;
  /** The moments that these metrics have been through since the last beat, before this one. */
  since?(metrics: string[]): Iterable<Scope>;
  /** Set in one of those moments: when it was. */
  passed?: number;
}

export type Apply = (args: Value[], scope: Scope) => Value;

interface Definition {
  usage: string;
  count: [least: number, most: number];
  /** Its second argument is a fixed length of time. */
  windowed?: boolean;
  /** Its result depends on what it has been given before. */
  remembers?: boolean;
  /** Called for each place where the function is used, so that each has a memory of its own. */
  make(): Apply;
}

function numeric(work: (...numbers: number[]) => number | boolean): Apply {
  return (args) => {
    const result = args.every((arg) => typeof arg === "number") ? Number(work(...args)) : NaN;
    // So that 0.1 + 0.2 equals 0.3.
    return Number.isFinite(result) ? tidy(result, 13) : null;
  };
}

/** "or" is true if either side is, whatever the other would be. "and" is false likewise. */
const decidedBy = (decisive: boolean): Apply => (args) => {
  const truths = args.map(truthOf);
  return truths.includes(decisive) ? Number(decisive) : truths.includes(undefined) ? null : Number(!decisive);
};

const equal = (wanted: boolean): Apply => ([a, b]) =>
  a === null || typeof a !== typeof b ? null : Number((a === b) === wanted);

export const OPERATORS: Record<string, Apply> = {
  "+": numeric((a, b) => a + b),
  "-": numeric((a, b) => a - b),
  "*": numeric((a, b) => a * b),
  "/": numeric((a, b) => a / b),
  "%": numeric((a, b) => a - b * Math.floor(a / b)),
  "^": numeric((a, b) => a ** b),
  "<": numeric((a, b) => a < b),
  "<=": numeric((a, b) => a <= b),
  ">": numeric((a, b) => a > b),
  ">=": numeric((a, b) => a >= b),
  "==": equal(true),
  "!=": equal(false),
  "and": decidedBy(false),
  "or": decidedBy(true),
  "not": ([a]) => truthOf(a) === undefined ? null : Number(!truthOf(a)),
};

const pure = (usage: string, least: number, most: number, apply: Apply): Definition => ({
  usage,
  count: [least, most],
  make: () => apply,
});

const ofTheSun = (name: string, work: (now: number, position: Position, timezone: string) => Value): Definition =>
  pure(`${name}()`, 0, 0, (_, { now, position, timezone }) => position ? work(now, position, timezone) : null);

/** A second weighs the same however many readings it has. `fold` gives its one value, from them in order. */
function windowed(
  usage: string,
  least: number,
  fold: (values: number[]) => number,
  read: (window: Window) => number | null,
): Definition {
  return {
    usage,
    count: [least, 2],
    windowed: true,
    remembers: true,
    make() {
      let window: Window | undefined;
      let result: number | null = null;
      const values: number[] = [];
      return ([value, seconds = 60], { now, monotonic, passed }) => {
        const ms = Number(seconds) * 1000;
        // A sender's backlog may be from before the window.
        if (typeof value === "number" && now - (passed ?? now) < ms) values.push(value);
        if (passed === undefined && values.length) {
          (window ??= new Window(ms)).add(monotonic, fold(values.splice(0)));
          result = read(window);
        }
        return typeof value === "number" && Number.isFinite(result) ? result : null;
      };
    },
  };
}

const meanOf = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** The Magnus formula, with Alduchov and Eskridge's constants. */
function dewPoint(celsius: number, humidity: number): number {
  const gamma = Math.log(humidity / 100) + 17.625 * celsius / (243.04 + celsius);
  return humidity > 100 ? NaN : roundTo(243.04 * gamma / (17.625 - gamma), 1);
}

export const FUNCTIONS: Record<string, Definition> = {
  min: pure("min(a, b, …)", 2, 100, numeric(Math.min)),
  max: pure("max(a, b, …)", 2, 100, numeric(Math.max)),
  abs: pure("abs(a)", 1, 1, numeric(Math.abs)),
  sqrt: pure("sqrt(a)", 1, 1, numeric(Math.sqrt)),
  round: pure("round(a) or round(a, decimals)", 1, 2, numeric((value, decimals = 0) => roundTo(value, decimals))),
  if: pure(
    "if(condition, then, otherwise)",
    3,
    3,
    ([test, yes, no]) => truthOf(test) === undefined ? null : truthOf(test) ? yes : no,
  ),
  coalesce: pure("coalesce(a, fallback, …)", 2, 100, (args) => args.find((arg) => arg !== null) ?? null),
  missing: pure("missing(a)", 1, 1, ([value]) => Number(value === null)),
  avg: windowed("avg(a, 5m)", 2, meanOf, (window) => window.mean()),
  rate: windowed("rate(a, 5m)", 1, (values) => values.at(-1)!, (window) => window.perSecond()),
  hysteresis: {
    usage: "hysteresis(a, low, high) or hysteresis(a, low, high, at_start)",
    count: [3, 4],
    remembers: true,
    make() {
      let high: boolean | undefined;
      return ([value, lower, upper, atStart = null]) => {
        if (typeof value !== "number" || typeof lower !== "number" || typeof upper !== "number") return null;
        high = value >= Math.max(lower, upper)
          ? true
          : value <= Math.min(lower, upper)
          ? false
          : high ?? truthOf(atStart);
        return high === undefined ? null : Number(high);
      };
    },
  },
  dew_point: pure("dew_point(temperature, humidity)", 2, 2, numeric(dewPoint)),
  hour: pure("hour()", 0, 0, (_, { now, timezone }) => hourOfDay(now, timezone)),
  sun_elevation: ofTheSun("sun_elevation", sunElevation),
  sunrise: ofTheSun("sunrise", (...args) => sunTime("sunrise", ...args)),
  sunset: ofTheSun("sunset", (...args) => sunTime("sunset", ...args)),
  day_phase: ofTheSun("day_phase", dayPhase),
};

export const SUN_FUNCTIONS = ["sun_elevation", "sunrise", "sunset", "day_phase"];

export { truthOf };
