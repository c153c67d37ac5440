import type { Pid } from "./config.ts";

/** Works out a duty in percent. Pure. */
export class PidLoop {
  #integral = 0;
  /** How fast the input moves towards too much, for each millisecond. */
  #slope = 0;
  #last?: number;

  /** `error` is positive when more output is needed. `effect` is the input, signed so that output raises it. */
  duty({ gain, integral, derivative, max_duty = 100 }: Pid, error: number, effect: number, elapsed: number): number {
    // On the input and not the error, so that a new setpoint gives no kick. Smoothed, since sensors move in steps.
    if (derivative && elapsed && this.#last !== undefined) {
      this.#slope += ((effect - this.#last) / elapsed - this.#slope) * elapsed / (elapsed + derivative / 5);
    }
    if (elapsed || this.#last === undefined) this.#last = effect;
    const direct = gain * (error - (derivative ?? 0) * this.#slope);
    const within = (duty: number) => Math.min(max_duty, Math.max(0, duty));
    // What the output cannot give is not saved up.
    const isPinned = error > 0 ? direct + this.#integral >= max_duty : direct + this.#integral <= 0;
    if (integral && !isPinned) this.#integral = within(this.#integral + gain * error * elapsed / integral);
    return within(direct + this.#integral);
  }
}
