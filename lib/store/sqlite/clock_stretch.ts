import type { Clock } from "../../util/clock.ts";
import { isPlausibleTime } from "../../util/clock_watch.ts";
import { HOUR, MINUTE } from "../../util/duration.ts";
import type { HistoryFile } from "./history_file.ts";

/** How long after a start or a step the clock is on trial: what it stamps stays in the journal, where it can move. */
const TRIAL = HOUR;
const MAX_MARKS = 50;

/** The time since this machine's clock was last set, and what to do with its readings if it is set again. */
export class ClockStretch {
  #since: number;
  /** The journal key of the first batch that this clock stamped. */
  #firstKey?: number;
  #sealed = false;
  /** Set if this stretch began with a step that made the one before it uncertain. */
  #openMark = false;

  constructor(private clock: Clock) {
    this.#since = clock.monotonic();
  }

  get age(): number {
    return this.clock.monotonic() - this.#since;
  }

  get onTrial(): boolean {
    return this.age < TRIAL;
  }

  stamped(journalKey: number): void {
    this.#firstKey ??= journalKey;
  }

  sealing(): void {
    this.#sealed ||= this.#firstKey !== undefined;
  }

  /** Believes the new time. Readings still in the journal move to it; if some were sealed, all are marked uncertain. */
  stepped(file: HistoryFile, shift: number): void {
    const now = this.clock.now();
    const plausible = isPlausibleTime(now);
    const marks = [...file.notes.uncertain ?? []];
    if (plausible && !this.#sealed) {
      if (this.#firstKey !== undefined) file.journal.shift(this.#firstKey, Math.round(shift / 1000));
      if (!this.#openMark || !marks.length) return;
      // The clock before this one was off by both steps together, which may be not at all.
      const mark = marks.pop()!;
      this.#openMark = Math.abs(mark.shift + shift) > MINUTE;
      return file.note({ uncertain: this.#openMark ? [...marks, { ...mark, shift: mark.shift + shift }] : marks });
    }
    this.#openMark = plausible && Math.abs(shift) > MINUTE;
    if (this.#openMark) {
      const mark = { from: Math.round(now - shift - this.age), to: now - shift, shift };
      file.note({ uncertain: [...marks, mark].slice(-MAX_MARKS) });
    }
    [this.#since, this.#firstKey, this.#sealed] = [this.clock.monotonic(), undefined, false];
  }
}
