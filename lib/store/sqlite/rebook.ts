import { isObject } from "../../util/json.ts";
import { bookCounter, type Booking, bookPower } from "../energy/booking.ts";
import { type AccountState, openQuarters } from "../energy/counter_account.ts";
import { COUNTER_RULES, type CounterRole, type PowerRole } from "../energy/role.ts";
import { lowerBound } from "../series.ts";
import { type Stretch, stretchAt, united } from "../stretches.ts";
import { isBooked, type Metric, roleOf } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { heldUntil, holdsOf, nearestQuarter, withHeldContext } from "./held.ts";
import { COUNTERS, HOUR_SECONDS, hourOf, indexOf, keyOf, keysOf } from "./keys.ts";
import { layerAt } from "./layers.ts";
import type { Reader } from "./reader.ts";
import { Rollups } from "./rollups.ts";

/** A counter's state after an hour, and when it was last read before that hour. */
export interface Checkpoint {
  state: AccountState;
  since?: number;
  /** Of the rules that it was booked by. The first had no number. */
  rules?: number;
}

export interface BookedHour extends Booking {
  checkpoint?: Checkpoint;
  /** Worked out without a neighbouring hour that is gone, so what was booked with it may be rightly more. */
  atLeast?: boolean;
  /** New µWh for quarter hours before this one, by their number since 1970. Those of a later hour outrank these. */
  corrections?: Map<number, number>;
  /** Its own quarter hours that later hours have had the last word on. */
  settledLater?: Set<number>;
}

/**
 * Works out the energy of every hour that a change in `changed` hours (rising) can affect. Writes nothing.
 * With `afresh` it stops after those hours, for a caller that goes on through all the later ones.
 * In the `held` seconds, values hold otherwise than they did.
 */
export function rebook(
  reader: Reader,
  metric: Metric,
  changed: number[],
  afresh = false,
  held: Stretch[] = [],
): Map<number, BookedHour> {
  const role = roleOf(metric);
  if (!role || !(changed.length + held.length)) return new Map();
  return role.type === "power"
    ? rebookPower(reader, metric, changed, role, held)
    : rebookCounter(reader, metric, changed, role, afresh);
}

/** The bookings that the journal's values will bring. */
export function unsavedBookings(reader: Reader, metric: Metric): Map<number, BookedHour> {
  const hours = reader.unsealedHours(metric);
  if (hours.length && !isBooked(metric) && roleOf(metric)?.type === "counter") {
    // While a counter is first booked its last checkpoint may be weeks back, and all since would land on today.
    const [firstKey] = keysOf(COUNTERS, metric.number);
    const reached = indexOf(reader.records.lastKey(firstKey, firstKey + hours[0]) ?? firstKey);
    const sealedTo = new Rollups(reader.records, metric).span()?.[1] ?? 0;
    if (Math.min(hourOf(sealedTo - 1), hours[0]) > reached + 1) return new Map();
  }
  return rebook(reader, metric, hours);
}

function rebookPower(
  reader: Reader,
  metric: Metric,
  changed: number[],
  role: PowerRole,
  held: Stretch[],
): Map<number, BookedHour> {
  const layers = reader.layers(metric);
  const holds = holdsOf(layers);
  const inRows: Stretch[] = [];
  for (const hour of changed) {
    if (inRows.at(-1)?.[1] === hour) inRows.at(-1)![1]++;
    else inRows.push([hour, hour + 1]);
  }
  const runs = united([
    ...inRows,
    ...held.map(([from, to]): Stretch => [hourOf(from), hourOf(to - 1) + 1]),
  ]);
  const affected = united(runs.map(([firstHour, endHour]) => {
    const [start, end] = [firstHour * HOUR_SECONDS, endHour * HOUR_SECONDS];
    // New values can close a gap, or change the pace by which the values near them are judged.
    const first = reader.context(metric, start, -1).seconds[0] ?? start;
    const last = reader.context(metric, end, 1).seconds.at(-1) ?? end - 1;
    // An imported one may hold for days, up to the next.
    const heldTo = stretchAt(holds, end)?.[1] ?? 0;
    const next = heldTo > last + 1 ? nearestQuarter(reader, metric, end, heldTo)?.[0] ?? heldTo - 1 : last;
    return [hourOf(first), hourOf(Math.max(last, next)) + 1];
  }));
  const booked = new Map<number, BookedHour>();
  for (const [first, end] of affected) {
    const series = withHeldContext(reader, metric, first * HOUR_SECONDS, end * HOUR_SECONDS);
    const endOf = (index: number) => heldUntil(layers, series.seconds, index);
    const anyThinned = reader.hasThinned(metric.device, (first - 1) * HOUR_SECONDS, (end + 1) * HOUR_SECONDS);
    const isThinned = (hour: number) => anyThinned && reader.isThinned(metric.device, hour);
    for (let hour = first; hour < end; hour++) {
      if (isThinned(hour)) continue;
      const { forward, reverse } = bookPower(series, hour * HOUR_SECONDS, role, endOf);
      // Beside a dropped hour, a held value is known from its summary.
      const atLeast = (isThinned(hour - 1) || isThinned(hour + 1)) && !stretchAt(holds, hour * HOUR_SECONDS);
      booked.set(hour, { forward, reverse, atLeast });
    }
  }
  return booked;
}

/** Replays the counter from the checkpoint before each change, until it stands as a later checkpoint has it. */
function rebookCounter(
  reader: Reader,
  metric: Metric,
  changed: number[],
  role: CounterRole,
  afresh: boolean,
): Map<number, BookedHour> {
  const { records } = reader;
  const [firstKey, endKey] = keysOf(COUNTERS, metric.number);
  // No hour from `clear[0]` up to `clear[1]` has a checkpoint. New history is all like that, and needs one look.
  let clear = [0, 0];
  const storedAfter = (hour: number) => {
    if (hour + 1 < clear[0] || hour + 1 >= clear[1]) {
      const key = records.firstKey(firstKey + hour + 1, endKey);
      clear = [hour + 1, key === undefined ? Infinity : indexOf(key)];
    }
    return clear[1];
  };
  const stored = (hour: number) =>
    hour >= clear[0] && hour < clear[1] ? undefined : records.getJson<Checkpoint>(keyOf(COUNTERS, metric.number, hour));
  /** Whether a later hour, whose values are gone, already booked the rise across this one. */
  const isCountedLater = (hour: number) => {
    const later = storedAfter(hour);
    return later < Infinity && reader.isThinned(metric.device, later) &&
      (stored(later)!.since ?? Infinity) <= (hour + 1) * HOUR_SECONDS;
  };

  const layers = reader.layers(metric);
  const originAt = (second: number) => layerAt(layers, second);

  // An hour's booking takes in the first second of the next.
  const due = [...new Set(changed.flatMap((hour) => hour ? [hour - 1, hour] : [hour]))];
  const booked = new Map<number, BookedHour>();
  let state: AccountState | undefined;
  let inStep = true; // Whether the stored checkpoints are right, up to the current hour.
  for (let hour = due[0]; hour < Infinity;) {
    if (inStep) {
      const key = records.lastKey(firstKey, firstKey + hour);
      state = key === undefined ? undefined : stored(indexOf(key))!.state;
    }
    const old = stored(hour);
    if (reader.isThinned(metric.device, hour) || (!old && isCountedLater(hour))) {
      inStep ||= old !== undefined;
    } else {
      const start = hour * HOUR_SECONDS;
      const series = inFirstUnit(metric, reader.range(metric, start + 1, start + HOUR_SECONDS + 1));
      // An hour that has no readings and had none leaves the books as they are.
      const [booking, next, earlier] = bookCounter(
        series,
        start,
        role,
        series.seconds.length || old ? state : undefined,
        originAt,
      );
      const checkpoint = next && series.seconds.length
        ? { state: next, since: state?.time, rules: COUNTER_RULES }
        : undefined;
      booked.set(hour, {
        forward: booking.forward,
        reverse: booking.reverse,
        checkpoint,
        corrections: earlier.length ? new Map(earlier) : undefined,
      });
      if (old || checkpoint) inStep = isSame(old?.state, checkpoint?.state);
      if (checkpoint) state = next;
      if (inStep && !afresh && storedAfter(hour) < Infinity) leaveToLaterHours(booked, openQuarters(state));
    }
    const nextDue = due[lowerBound(due, hour + 1)] ?? Infinity;
    if (afresh && nextDue === Infinity) break;
    hour = Math.min(nextDue, inStep ? Infinity : storedAfter(hour));
  }
  return booked;
}

function isSame(a: AccountState | undefined, b: AccountState | undefined): boolean {
  if (a?.time !== b?.time || a?.level !== b?.level) return false;
  const sorted = (_: string, value: object) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([x], [y]) => x < y ? -1 : 1)) : value;
  return JSON.stringify(a, sorted) === JSON.stringify(b, sorted);
}

/** The counter stands as it did, so the hours that follow would decide these quarters as they have already. */
function leaveToLaterHours(booked: Map<number, BookedHour>, quarters: Set<number>): void {
  for (const quarter of quarters) {
    const own = booked.get(Math.floor(quarter / 4));
    if (own) (own.settledLater ??= new Set()).add(quarter % 4);
    for (const { corrections } of booked.values()) corrections?.delete(quarter);
  }
}
