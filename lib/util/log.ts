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

const KEPT_LINES = 500;
const MAX_KEPT_LENGTH = 2000;

/** The newest lines of a log, in memory. */
export class RecentLog {
  #lines: { n: number; time: number; text: string }[] = [];
  #count = 0;

  constructor(private clock: Clock) {}

  /** A log that writes to `log`, and here. */
  keeping(log: Log): Log {
    return (message) => {
      // A word that is cut in two could be half a secret, which would not be known as one.
      const text = message.length > MAX_KEPT_LENGTH
        ? `${message.slice(0, MAX_KEPT_LENGTH).replace(/\S+$/, "")}…`
        : message;
      const line = { n: ++this.#count, time: Math.round(this.clock.now()), text };
      if (this.#lines.push(line) > KEPT_LINES) this.#lines.shift();
      log(message);
    };
  }

  /** A number that has not been given yet is from an earlier process, and gets every line. */
  after(n: number): { n: number; time: number; text: string }[] {
    return this.#lines.filter((line) => line.n > n || n > this.#count);
  }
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
