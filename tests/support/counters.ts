import assert from "node:assert/strict";
import { readingsOf, TempHistory, totalsIn } from "./history.ts";

export const START = Date.parse("2026-01-10T00:00Z") / 1000;

/** The Unix second of a time on the nth day from START, such as `at(1, "06:30")`. */
export const at = (day, time) => START + 86_400 * day + Date.parse(`1970-01-01T${time}Z`) / 1000;

/** Pairs for values that are `step` seconds apart. */
export const spaced = (from, step, values) => values.map((value, i) => [from + step * i, Number(value.toFixed(6))]);

/** A counter that goes evenly from one value to another, both included. */
export function climb(from, to, first, last, step = 60) {
  const steps = (to - from) / step;
  return spaced(from, step, Array.from({ length: steps + 1 }, (_, i) => first + (last - first) * i / steps));
}

/** The kWh of each of the first days from START, of all metrics together. */
export async function kwhByDay(source, days = 1) {
  const [from, to] = [0, days].map((day) => new Date(1000 * at(day, "00:00")).toISOString());
  return Object.values(await totalsIn(source, from, to)).map(({ energy }) =>
    Number(Object.values(energy).reduce((sum, kwh) => sum + kwh, 0).toFixed(6))
  );
}

/** Each day's kWh, which must be the same from the journal, sealed hour by hour, and with the hours come backwards. */
export async function bookedByDay(metrics, days = 1, prepare = () => {}) {
  const readings = Object.entries(metrics).flatMap(([metric, pairs]) => readingsOf(metric, pairs));
  const hours = [
    ...Map.groupBy(readings.sort((a, b) => a.time - b.time), ({ time }) => Math.floor(time / 3.6e6)).values(),
  ];
  const results = [];
  for (const batches of [undefined, hours, hours.toReversed()]) {
    using file = new TempHistory();
    prepare(file);
    if (!batches) file.write(readings);
    else file.records.transaction(() => batches.forEach((batch) => file.writeSealed(batch)));
    results.push(await kwhByDay(file, days));
  }
  assert.deepEqual(results.slice(1), [results[0], results[0]]);
  return results[0];
}

/** What tests/fixtures/counters-1 holds. The first release booked it, and dropped the seconds of its first two days. */
export const MISBOOKED = [0, 1, 2, 3, 4, 5].flatMap((day) =>
  climb(at(day, "11:30"), at(day, "12:30"), 500 + 0.6 * day, 500.6 + 0.6 * day).map(([time, kwh], i) => [
    time,
    day && i >= 29 && i < 32 ? Number((kwh + 30).toFixed(2)) : kwh,
  ])
);
