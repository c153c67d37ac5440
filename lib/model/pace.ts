/** A source may miss this many beats before its silence means something. */
export const MISSED_BEATS = 3;
/** A silence this short never counts, however quick the source. In seconds. */
export const MIN_SILENCE = 5;
/** A silence longer than this always counts, however slow the source. In seconds. */
export const MAX_SILENCE = 2 * 3600;
/** How many intervals on each side tell a source's pace. */
export const PACE_WINDOW = 3;
/** The pace assumed for two values with none around them. */
const UNKNOWN_PACE = 300;

export function lowerMedian(numbers: number[]): number {
  return numbers.toSorted((a, b) => a - b)[(numbers.length - 1) >> 1];
}

/**
 * Whether the time from `seconds[index]` to the next value is the source's ordinary pace, so that the value held.
 * Otherwise it is a gap. Only the times nearby decide, so live, imported and backfilled data are judged alike.
 */
export function holdsUntilNext(seconds: number[], index: number): boolean {
  if (index < 0 || index + 1 >= seconds.length) return false;
  const interval = seconds[index + 1] - seconds[index];
  if (interval <= MIN_SILENCE) return true;
  if (interval > MAX_SILENCE) return false;
  // Steady rows are the common case, and the median of three is at least the lesser of any two.
  const [last, beforeLast] = [seconds[index] - seconds[index - 1], seconds[index - 1] - seconds[index - 2]];
  if (last === interval && beforeLast === interval) return true;
  const pace = Math.max(paceBeside(seconds, index, -1), paceBeside(seconds, index, 1));
  return interval <= MISSED_BEATS * (pace || UNKNOWN_PACE);
}

/** As `holdsUntilNext`, but only at a pace that other values show: two on their own cover nothing between them. */
export function bridges(seconds: number[], index: number): boolean {
  return holdsUntilNext(seconds, index) && paceBeside(seconds, index, -1) + paceBeside(seconds, index, 1) > 0;
}

function paceBeside(seconds: number[], index: number, direction: 1 | -1): number {
  const intervals: number[] = [];
  for (let i = index + direction; intervals.length < PACE_WINDOW; i += direction) {
    if (i < 0 || i + 1 >= seconds.length || seconds[i + 1] - seconds[i] > MAX_SILENCE) break;
    intervals.push(seconds[i + 1] - seconds[i]);
  }
  return intervals.length ? lowerMedian(intervals) : 0;
}
