import type { Clock } from "../../util/clock.ts";
import { DAY } from "../../util/duration.ts";
import type { Log } from "../../util/log.ts";
import { StateFile } from "../../util/state_file.ts";

/** A check that finds nothing costs less than this, and is not worth a write to the card. */
const TRIFLE = 5000;

interface Saved {
  /** When the day began in which `bytes` were spent. */
  since: number;
  bytes: number;
  settled: Record<string, string>;
}

/** The day's budget does not cover the next step. */
export class BudgetSpent extends Error {}

/** What a refill keeps through a restart: what it has spent today, and the differences that it cannot mend. */
export class RefillState {
  #file: StateFile<Saved>;
  #saved: Saved;
  #unsavedBytes = 0;
  #hasSettled = false;

  constructor(path: string, readonly budget: () => number, private clock: Clock, log: Log) {
    this.#file = new StateFile(path, 1, log, { expendable: true });
    this.#saved = this.#file.read(({ since, bytes, settled }) => since + bytes >= 0 && Boolean(Object.keys(settled))) ??
      { since: 0, bytes: 0, settled: {} };
  }

  /** Bytes spent in the day under way. */
  get spent(): number {
    return Math.abs(this.clock.now() - this.#saved.since) < DAY ? this.#saved.bytes : 0;
  }

  get renewsAt(): number {
    return this.#saved.since + DAY;
  }

  /** Throws a BudgetSpent unless so many more bytes may be spent today. */
  require(bytes: number): void {
    if (this.spent + bytes > this.budget()) throw new BudgetSpent();
  }

  spend(bytes: number): void {
    if (!this.spent) Object.assign(this.#saved, { since: this.clock.now(), bytes: 0 });
    this.#saved.bytes += bytes;
    this.#unsavedBytes += bytes;
    if (this.#unsavedBytes > this.budget() / 20) this.save();
  }

  /** Whether a span was left differing in just this way, so that looking into it again would find nothing to send. */
  isSettled(start: number, width: number, difference: string): boolean {
    return this.#saved.settled[`${start}+${width}`] === difference;
  }

  /** Notes how a span still differs after all that can be sent has been, or that it no longer does. */
  settle(start: number, width: number, difference: string | undefined): void {
    const { settled } = this.#saved;
    const key = `${start}+${width}`;
    this.#hasSettled ||= settled[key] !== difference;
    if (difference) settled[key] = difference;
    else delete settled[key];
  }

  save(): void {
    if (!this.#hasSettled && this.#unsavedBytes < TRIFLE) return;
    this.#file.write(this.#saved);
    [this.#unsavedBytes, this.#hasSettled] = [0, false];
  }
}
