import type { Cell } from "./codec/column.ts";

/** One metric's stored values. `seconds` are Unix seconds and strictly rise. */
export interface Series {
  seconds: number[];
  values: Cell[];
}

export function emptySeries(): Series {
  return { seconds: [], values: [] };
}

/** The index of the first number that is at least `wanted`, in a sorted list. */
export function lowerBound(sorted: readonly number[], wanted: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Sets one second's value, in place. Quick when seconds arrive in order. */
export function put(series: Series, second: number, value: Cell): void {
  const { seconds, values } = series;
  if (!seconds.length || second > seconds[seconds.length - 1]) {
    seconds.push(second);
    values.push(value);
    return;
  }
  const index = lowerBound(seconds, second);
  const replaced = seconds[index] === second ? 1 : 0;
  seconds.splice(index, replaced, second);
  values.splice(index, replaced, value);
}

/** Both series as one. Where they share a second, `newer` wins. May return one of them, so treat it as read-only. */
export function merge(older: Series | undefined, newer: Series | undefined): Series {
  if (!older?.seconds.length || !newer?.seconds.length) return (older?.seconds.length ? older : newer) ?? emptySeries();
  const merged = emptySeries();
  for (let i = 0, j = 0; i < older.seconds.length || j < newer.seconds.length;) {
    const [a, b] = [older.seconds[i] ?? Infinity, newer.seconds[j] ?? Infinity];
    merged.seconds.push(Math.min(a, b));
    merged.values.push(a < b ? older.values[i] : newer.values[j++]);
    if (a <= b) i++;
  }
  return merged;
}

/** A copy of the part from `from` up to, but not including, `to`. */
export function slice({ seconds, values }: Series, from: number, to: number): Series {
  const [start, end] = [lowerBound(seconds, from), lowerBound(seconds, to)];
  return { seconds: seconds.slice(start, end), values: values.slice(start, end) };
}

export function filter({ seconds, values }: Series, keeps: (second: number) => boolean): Series {
  const kept = emptySeries();
  seconds.forEach((second, i) => keeps(second) && put(kept, second, values[i]));
  return kept;
}

/** The values of each hour since 1970 that has any, rising. */
export function byHour({ seconds, values }: Series): Map<number, Series> {
  const hours = new Map<number, Series>();
  for (let start = 0, end = 0; start < seconds.length; start = end) {
    const hour = Math.floor(seconds[start] / 3600);
    while (end < seconds.length && seconds[end] < 3600 * (hour + 1)) end++;
    hours.set(
      hour,
      end - start === 1
        ? { seconds: [seconds[start]], values: [values[start]] }
        : { seconds: seconds.slice(start, end), values: values.slice(start, end) },
    );
  }
  return hours;
}

/** Series that follow one another in time, joined. */
export function concat(parts: Series[]): Series {
  if (!parts.some(({ seconds }) => seconds.length > 16)) {
    // Array's own concat is slow to start on each part.
    const joined = emptySeries();
    for (const { seconds, values } of parts) {
      for (let i = 0; i < seconds.length; i++) (joined.seconds.push(seconds[i]), joined.values.push(values[i]));
    }
    return joined;
  }
  return {
    seconds: ([] as number[]).concat(...parts.map((part) => part.seconds)),
    values: ([] as Cell[]).concat(...parts.map((part) => part.values)),
  };
}

export function sameSeries(a: Series, b: Series): boolean {
  return a.seconds.length === b.seconds.length &&
    a.seconds.every((second, i) => second === b.seconds[i] && Object.is(a.values[i], b.values[i]));
}

/** Every second in which any of the series has a value. */
export function allSeconds(list: Iterable<Series>): number[] {
  let union: number[] = [];
  for (const { seconds } of list) {
    if (!union.length) union = seconds;
    if (seconds === union || (seconds.length === 1 && union.length === 1 && seconds[0] === union[0])) continue;
    if (seconds.length === union.length && seconds.every((second, i) => second === union[i])) continue;
    union = merge({ seconds: union, values: union }, { seconds, values: seconds }).seconds;
  }
  return union;
}

/** A cell for each of `seconds`, which must include the series' own; NaN where it has none. */
export function spread(series: Series, seconds: number[]): Cell[] {
  if (series.seconds.length === seconds.length) return series.values;
  let next = 0;
  return seconds.map((second) => series.seconds[next] === second ? series.values[next++] : NaN);
}
