import type { Clock } from "../../lib/util/clock.ts";
import type { Timeline } from "./timeline.ts";

/** One process. Once it has ended, none of its timers fire and nothing that it does has any effect. */
export class Life {
  isAlive = true;
  readonly clock: Clock;
  /** Set to have it die in the middle of something: called in place of its nth next effect. */
  doom?: { effects: number; strike(): void };

  constructor(time: Timeline, wallClock: () => number) {
    const born = time.now;
    this.clock = {
      now: wallClock,
      monotonic: () => time.now - born,
      uptime: () => time.now,
      after: (ms, callback) => time.after(ms, () => this.isAlive && callback()),
    };
  }

  /** To be asked before each write to the disk or to a relay. */
  mayAct(): boolean {
    if (this.isAlive && this.doom && !this.doom.effects--) this.doom.strike();
    return this.isAlive;
  }
}

/** What a call from a dead process comes to. */
export function never<T>(): Promise<T> {
  return new Promise(() => {});
}
