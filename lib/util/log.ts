import type { Clock } from "./clock.ts";
import { formatDuration, HOUR, MINUTE } from "./duration.ts";
import { isoSecond } from "./moment.ts";

export type Log = (message: string) => void;

/** Escapes control characters, so that text from a user or device cannot forge a line or steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function stderrLog(clock: Clock): Log {
  return (message) => console.error("%s", `${isoSecond(clock.now())} ${printable(message)}`);
}

/**
 * Logs a fault that may repeat every second for months: the failure, an occasional count, and the recovery.
 * The pause between lines doubles up to six hours, and is kept while the fault comes and goes.
 */
export class FaultLog {
  #failures = 0;
  #announced = false;
  #quietUntil = -Infinity;
  #pause = MINUTE;
  #lastFailure = -Infinity;

  constructor(private subject: string, private log: Log, private clock: Clock) {}

  failed(reason: string): void {
    const now = this.clock.monotonic();
    if (now - this.#lastFailure > HOUR && !this.#announced) {
      [this.#pause, this.#quietUntil, this.#failures] = [MINUTE, now, 0];
    }
    this.#lastFailure = now;
    this.#failures++;
    if (now < this.#quietUntil) return;
    const count = this.#failures > 1
      ? ` (${this.#failures} failures so far; quiet for ${formatDuration(this.#pause)})`
      : "";
    this.log(`${this.subject}: ${reason}${count}`);
    this.#announced = true;
    this.#quietUntil = now + this.#pause;
    this.#pause = Math.min(2 * this.#pause, 6 * HOUR);
  }

  recovered(): void {
    if (this.#announced) this.log(`${this.subject}: working again`);
    this.#announced = false;
  }
}
