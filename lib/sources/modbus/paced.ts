import { type Clock, sleep } from "../../util/clock.ts";
import type { Connection } from "./connection.ts";
import { NoAnswer } from "./errors.ts";
import type { Range, Written } from "./plan.ts";

/** The requests to one unit, with the rest that it needs after each. */
export class PacedUnit {
  #restsUntil: number;

  /** It begins with a rest if the unit may just have been asked. */
  constructor(
    private connection: Connection,
    private unit: number,
    private timing: { timeout: number; pause?: number },
    private clock: Clock,
    wasJustAsked = false,
  ) {
    this.#restsUntil = wasJustAsked ? clock.monotonic() + (timing.pause ?? 0) : -Infinity;
  }

  read(range: Range, giveUp?: AbortSignal): Promise<number[]> {
    const { timeout, pause } = this.timing;
    return this.#afterRest(() => this.connection.read(this.unit, range, timeout, giveUp, pause), giveUp);
  }

  write(written: Written, beforeSending: () => void): Promise<void> {
    return this.#afterRest(() => this.connection.write(this.unit, written, this.timing.timeout, beforeSending));
  }

  async #afterRest<T>(request: () => Promise<T>, giveUp?: AbortSignal): Promise<T> {
    const rest = this.#restsUntil - this.clock.monotonic();
    if (rest > 0) await sleep(this.clock, rest, giveUp);
    if (rest > 0 && giveUp?.aborted) throw new NoAnswer("No answer");
    try {
      return await request();
    } finally {
      this.#restsUntil = this.clock.monotonic() + (this.timing.pause ?? 0);
    }
  }
}
