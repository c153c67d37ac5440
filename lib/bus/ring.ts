import type { Value } from "../model/reading.ts";
import type { Points } from "../model/state.ts";

export const RING_SECONDS = 600;

/** One metric's last ten minutes, a value per second. Its size is fixed, whatever the rate of readings. */
export class Ring {
  #times = new Float64Array(RING_SECONDS);
  #values: Value[] = new Array(RING_SECONDS).fill(0);

  put(time: number, value: Value): void {
    const slot = Math.floor(time / 1000) % RING_SECONDS;
    const held = this.#times[slot];
    if (held > time && held - time < 1000) return;
    this.#times[slot] = time;
    this.#values[slot] = value;
  }

  /** What it holds of the ten minutes up to `now`, oldest first. */
  points(now: number): Points {
    const points: Points = { time: [], value: [] };
    const last = Math.floor(now / 1000);
    for (let second = last - RING_SECONDS + 1; second <= last; second++) {
      const slot = second % RING_SECONDS;
      if (Math.floor(this.#times[slot] / 1000) !== second) continue;
      points.time.push(this.#times[slot]);
      points.value.push(this.#values[slot]);
    }
    return points;
  }
}
