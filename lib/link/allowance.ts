import type { Clock } from "../util/clock.ts";

/** A rate with room for bursts: what a stalled link has piled up may arrive all at once. */
export class Allowance {
  #left: number;
  #at: number;

  constructor(private perSecond: number, private burst: number, private clock: Clock) {
    [this.#left, this.#at] = [burst, clock.monotonic()];
  }

  /** Returns whether `amount` was within the allowance. */
  spend(amount: number): boolean {
    const now = this.clock.monotonic();
    this.#left = Math.min(this.burst, this.#left + this.perSecond * (now - this.#at) / 1000) - amount;
    this.#at = now;
    return this.#left >= 0;
  }
}
