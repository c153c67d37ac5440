import { lowerMedian, MAX_SILENCE, MIN_SILENCE, MISSED_BEATS, PACE_WINDOW } from "../model/pace.ts";
import type { Value } from "../model/reading.ts";
import { Ring } from "./ring.ts";

/** How long a sender's first value stays fresh, before a second one shows its pace. */
const FIRST_PATIENCE = 30_000;
/** A sender's pace is learnt, not known, so it gets more slack than a polled device. */
const MIN_LEARNT_PATIENCE = 10_000;

/** One metric's newest value, its last ten minutes, and how long its source may stay silent. */
export class LiveMetric {
  /** Kept, since joining it anew is most of what the site's state costs. */
  id?: string;
  value: Value = null;
  time = -Infinity;
  /** When the value was measured, on the monotonic clock. */
  heard = -Infinity;
  readonly ring = new Ring();
  #intervals: number[] = [];

  /** Only `recent` values teach the pace, or the last of an hourly backfill would pass for live. */
  update(time: number, heard: number, value: Value, recent: boolean): void {
    if (!recent) this.#intervals.length = 0;
    else if (time > this.time && this.#intervals.push(time - this.time) > PACE_WINDOW) this.#intervals.shift();
    this.value = value;
    this.time = time;
    this.heard = heard;
  }

  /** Takes it out of the live view. */
  retire(): void {
    this.update(-Infinity, -Infinity, null, false);
  }

  /** Milliseconds after which the value is stale, given the device's polling interval if it has one. */
  patience(interval?: number): number {
    if (interval) return Math.max(MIN_SILENCE * 1000, MISSED_BEATS * interval);
    // A long silence is no pace.
    const intervals = this.#intervals.filter((ms) => ms <= MAX_SILENCE * 1000);
    if (intervals.length === 0) return FIRST_PATIENCE;
    const learnt = MISSED_BEATS * lowerMedian(intervals);
    return Math.min(MAX_SILENCE * 1000, Math.max(MIN_LEARNT_PATIENCE, learnt));
  }
}
