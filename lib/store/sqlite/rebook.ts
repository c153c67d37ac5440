import { bookCounter, type Booking, bookPower } from "../energy/booking.ts";
import type { CounterState } from "../energy/counter.ts";
import { type CounterRole, energyRole, type PowerRole } from "../energy/role.ts";
import { lowerBound } from "../series.ts";
import type { Metric } from "./catalog.ts";
import { COUNTERS, HOUR_SECONDS, hourOf, indexOf, keyOf, keysOf } from "./keys.ts";
import type { Reader } from "./reader.ts";

/** A counter's state after an hour, and when it was last read before that hour. */
export interface Checkpoint {
  state: CounterState;
  since?: number;
}

export interface BookedHour extends Booking {
  checkpoint?: Checkpoint;
  /** Worked out without a neighbouring hour that is gone, so what was booked with it may be rightly more. */
  atLeast?: boolean;
}

/** Works out the energy of every hour that a change in `changed` hours (rising) can affect. Writes nothing. */
export function rebook(reader: Reader, metric: Metric, changed: number[]): Map<number, BookedHour> {
  const role = energyRole(metric.quantity, metric.info);
  if (!role || !changed.length) return new Map();
  return role.type === "power"
    ? rebookPower(reader, metric, changed, role)
    : rebookCounter(reader, metric, changed, role);
}

function rebookPower(reader: Reader, metric: Metric, changed: number[], role: PowerRole): Map<number, BookedHour> {
  const booked = new Map<number, BookedHour>();
  for (const changedHour of changed) {
    const start = changedHour * HOUR_SECONDS;
    // New values can close a gap, or change the pace by which the values near them are judged.
    const first = hourOf(reader.context(metric, start, -1).seconds[0] ?? start);
    const last = hourOf(reader.context(metric, start + HOUR_SECONDS, 1).seconds.at(-1) ?? start);
    for (let hour = first; hour <= last; hour++) {
      if (booked.has(hour) || reader.isThinned(metric.device, hour)) continue;
      const from = hour * HOUR_SECONDS;
      const atLeast = reader.isThinned(metric.device, hour - 1) || reader.isThinned(metric.device, hour + 1);
      booked.set(hour, { ...bookPower(reader.withContext(metric, from, from + HOUR_SECONDS), from, role), atLeast });
    }
  }
  return booked;
}

/** Replays the counter from the checkpoint before each change, until it stands as a later checkpoint has it. */
function rebookCounter(reader: Reader, metric: Metric, changed: number[], role: CounterRole): Map<number, BookedHour> {
  const { records } = reader;
  const [firstKey, endKey] = keysOf(COUNTERS, metric.number);
  const stored = (hour: number) => records.getJson<Checkpoint>(keyOf(COUNTERS, metric.number, hour));
  const storedAfter = (hour: number) => {
    const key = records.firstKey(firstKey + hour + 1, endKey);
    return key === undefined ? Infinity : indexOf(key);
  };
  /** Whether a later hour, whose values are gone, already booked the rise across this one. */
  const isCountedLater = (hour: number) => {
    const later = storedAfter(hour);
    return later < Infinity && reader.isThinned(metric.device, later) &&
      (stored(later)!.since ?? Infinity) <= (hour + 1) * HOUR_SECONDS;
  };

  // An hour's booking takes in the first second of the next.
  const due = [...new Set(changed.flatMap((hour) => hour ? [hour - 1, hour] : [hour]))];
  const booked = new Map<number, BookedHour>();
  let state: CounterState | undefined;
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
      const series = reader.range(metric, start + 1, start + HOUR_SECONDS + 1);
      const [booking, next] = bookCounter(series, start, role, state);
      const checkpoint = next && series.seconds.length ? { state: next, since: state?.time } : undefined;
      booked.set(hour, { ...booking, checkpoint });
      if (old || checkpoint) inStep = JSON.stringify(old?.state) === JSON.stringify(checkpoint?.state);
      state = next;
    }
    hour = Math.min(due[lowerBound(due, hour + 1)] ?? Infinity, inStep ? Infinity : storedAfter(hour));
  }
  return booked;
}
