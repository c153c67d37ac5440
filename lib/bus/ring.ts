import type { QuantityInfo } from "../model/device.ts";
import type { Value } from "../model/reading.ts";
import type { Points } from "../model/state.ts";

export const RING_SECONDS = 600;

/** One metric's last ten minutes, a value per second. Its size is fixed, whatever the rate of readings. */
export class Ring {
  #times = new Float64Array(RING_SECONDS);
  #values: Value[] = new Array(RING_SECONDS).fill(0);
  #unit?: string;

  /** Values in a new `unit` empty it, since a chart has one scale. */
  put(time: number, value: Value, unit?: string): void {
    if (this.#differsFrom(unit)) this.#times.fill(0);
    this.#unit = unit || this.#unit;
    const slot = Math.floor(time / 1000) % RING_SECONDS;
    const held = this.#times[slot];
    if (held > time && held - time < 1000) return;
    this.#times[slot] = time;
    this.#values[slot] = value;
  }

  /** What it holds of the ten minutes up to `now`, oldest first, as far as that is in the metric's present unit. */
  points(now: number, { unit, earlier }: QuantityInfo = {}): Points {
    const points: Points = { time: [], value: [] };
    if (this.#differsFrom(unit)) return points;
    const last = Math.floor(now / 1000);
    const first = Math.max(last - RING_SECONDS + 1, earlier?.at(-1)?.until ?? 0);
    for (let second = first; second <= last; second++) {
      const slot = second % RING_SECONDS;
      if (Math.floor(this.#times[slot] / 1000) !== second) continue;
      points.time.push(this.#times[slot]);
      points.value.push(this.#values[slot]);
    }
    return points;
  }

  #differsFrom(unit?: string): boolean {
    return Boolean(unit && this.#unit && unit !== this.#unit);
  }
}
