import { lowerMedian, MAX_SILENCE, MIN_SILENCE, MISSED_BEATS, PACE_WINDOW } from "../model/pace.ts";
import type { Value } from "../model/reading.ts";
import { Ring } from "./ring.ts";

/** How long a sender's first value stays fresh, before a second one shows its pace. */
const FIRST_PATIENCE = 30_000;
/** The same while its device goes on sending other quantities, so that one which comes once a minute stays fresh. */
const FIRST_PATIENCE_AMONG_OTHERS = 90_000;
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

  /**
   * Only `recent` values teach the pace, or the last of an hourly backfill would pass for live. Nor does the wait
   * through an outage of the device, which ended at `resumed`.
   */
  update(time: number, heard: number, value: Value, recent: boolean, resumed = -Infinity): void {
    const teaches = time > this.time && this.time >= resumed;
    if (!recent) this.#intervals.length = 0;
    else if (teaches && this.#intervals.push(time - this.time) > PACE_WINDOW) this.#intervals.shift();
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
    if (interval) return patienceAt(interval);
    const learnt = this.#learnt();
    return learnt === undefined ? FIRST_PATIENCE : Math.max(MIN_LEARNT_PATIENCE, learnt);
  }

  /**
   * By how many milliseconds a measured value is past its time. A device's `interval` is that of its quickest
   * quantities, and others may come more seldom. `deviceHeard` is when any of them last came.
   */
  overdue(now: number, deviceHeard: number, interval?: number): number {
    const late = now - this.heard - this.patience(interval);
    const learnt = this.#learnt();
    if (learnt !== undefined) return Math.min(late, now - this.heard - learnt);
    const amongOthers = Math.max(
      now - deviceHeard - this.patience(interval),
      now - this.heard - FIRST_PATIENCE_AMONG_OTHERS,
    );
    return Math.min(late, amongOthers);
  }

  /** The silence that its own pace allows. Undefined until that is known. */
  #learnt(): number | undefined {
    // A long silence is no pace.
    const intervals = this.#intervals.filter((ms) => ms <= MAX_SILENCE * 1000);
    return intervals.length ? Math.min(MAX_SILENCE * 1000, MISSED_BEATS * lowerMedian(intervals)) : undefined;
  }
}

/** The silence after which a device that is read at this interval has missed too many beats. */
export function patienceAt(interval: number): number {
  return Math.max(MIN_SILENCE * 1000, MISSED_BEATS * interval);
}
