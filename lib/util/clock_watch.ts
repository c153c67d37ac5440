import type { Clock } from "./clock.ts";

/** Smaller differences are timer noise or slewing. */
const SMALLEST_STEP = 2500;

/** Notices when the wall clock is set, by comparing it with time that only runs forward. */
export class ClockWatch {
  #now: number;
  #monotonic: number;
  #uptime: number;

  constructor(private clock: Clock) {
    [this.#now, this.#monotonic, this.#uptime] = [clock.now(), clock.monotonic(), clock.uptime()];
  }

  /** Milliseconds by which the clock was stepped since the last call; 0 if it was not. */
  step(): number {
    const [now, monotonic, uptime] = [this.clock.now(), this.clock.monotonic(), this.clock.uptime()];
    const awake = monotonic - this.#monotonic;
    // A machine that slept wakes to a later time, and its clock was right all along.
    const passed = uptime - this.#uptime > awake + SMALLEST_STEP ? uptime - this.#uptime : awake;
    const shift = Math.round(now - this.#now - passed);
    [this.#now, this.#monotonic, this.#uptime] = [now, monotonic, uptime];
    return Math.abs(shift) >= SMALLEST_STEP ? shift : 0;
  }
}

/** A clock that says a time outside these years is wrong, whatever other clocks say. */
export function isPlausibleTime(time: number): boolean {
  return time >= Date.UTC(2024, 0, 1) && time < Date.UTC(2100, 0, 1);
}
