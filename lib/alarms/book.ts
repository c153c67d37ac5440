import {
  type Alarm,
  type AlarmEvent,
  MAX_ALARMS,
  MAX_MESSAGE_LENGTH,
  SEVERITIES,
  type Severity,
} from "../model/alarm.ts";
import type { Clock } from "../util/clock.ts";
import { ClockWatch } from "../util/clock_watch.ts";
import { MINUTE } from "../util/duration.ts";
import type { StateFile } from "../util/state_file.ts";
import type { Conduct } from "./config.ts";

/** What one alarm's condition is at this moment. */
export interface Check extends Conduct {
  id: string;
  /** Undefined while it cannot be told. That neither raises nor clears. */
  raise: boolean | undefined;
  clear: boolean | undefined;
  message(): string;
  /** It is raised anew if it is active with another message. */
  restate?: boolean;
  /** It is raised anew if it has a cause that the message which was `told` lacks, unless it keeps being so. */
  hasNewCause?(told: string): boolean;
  /** For an alarm that is listed even while it is not active: what it is for. */
  idleMessage?: string;
}

type Raised = { since: number; acknowledged: boolean; severity: Severity; message: string };
export type BookState = { active: Record<string, Raised>; log: AlarmEvent[] };
/** Hands an event to the notifiers in `to`, or to all. */
export type Announce = (event: AlarmEvent, to: string[] | undefined, repeat: boolean) => void;

/** What the book has to know of the queue that its events go to. */
export interface Post {
  readonly hasLostLetters: boolean;
  catchUp(): boolean;
}

export const MAX_LOG = 300;
/** A built-in alarm outlasts its device's absence this long, since devices are found some time after a start. */
const GRACE = 10 * MINUTE;
/** An alarm that is raised this often within `FLAP_TIME` stays raised until it has been quiet for as long. */
const FLAPS = 10;
const FLAP_TIME = 10 * MINUTE;
const SAVE_RETRY = 10_000;

/** Timers, which start again with the process. All are on the monotonic clock. */
interface Timers {
  /** For how long the condition that would change the alarm has held. Undefined if it does not hold. */
  held?: number;
  wasKnown: boolean;
  checked: number;
  announced: number;
  raisings: number[];
}

const wordsOf = (check: Check) => check.message().slice(0, MAX_MESSAGE_LENGTH).toWellFormed();

const isWhole = ({ active, log }: BookState) =>
  Object.values(active).every(({ since, message }) => since > 0 && typeof message === "string") &&
  log.every(({ time }) => time > 0);

/** One site's alarms: which are active, and what has happened. Every change is on disk before anything else runs. */
export class AlarmBook {
  #active: Map<string, Raised>;
  #log: AlarmEvent[];
  #timers = new Map<string, Timers>();
  #checks = new Map<string, Check>();
  /** What this run has stamped, and must move if the clock turns out to have been wrong. */
  #stamped = new WeakSet<Raised | AlarmEvent>();
  #watch: ClockWatch;
  #saveDue = Infinity;
  /** Alarms of an earlier run whose messages may never have left, or may have been followed by an all-clear. */
  #untold: Set<string>;
  #hasWithdrawn: boolean;

  constructor(
    private file: StateFile<BookState>,
    private announce: Announce,
    private clock: Clock,
    private post?: Post,
  ) {
    const current = file.read(isWhole);
    const state = current ?? file.withdrawn.read(isWhole);
    this.#hasWithdrawn = state !== current;
    [this.#active, this.#log] = [new Map(Object.entries(state?.active ?? {})), state?.log ?? []];
    this.#watch = new ClockWatch(clock);
    this.#untold = new Set(post?.hasLostLetters || this.#hasWithdrawn ? this.#active.keys() : []);
  }

  /** Oldest first. */
  get log(): readonly AlarmEvent[] {
    return this.#log;
  }

  /** Every active alarm, and every rule. */
  list(): Alarm[] {
    return this.#listed([...new Set([...this.#checks.keys(), ...this.#active.keys()])]);
  }

  listActive(): Alarm[] {
    return this.#listed([...this.#active.keys()]);
  }

  #listed(ids: string[]): Alarm[] {
    return ids.flatMap((id): Alarm[] => {
      const [raised, check] = [this.#active.get(id), this.#checks.get(id)];
      const stale = check?.raise === undefined && check?.clear === undefined && { stale: true };
      if (raised) return [{ id, active: true, ...raised, ...stale }];
      const { severity = "warning", idleMessage: message } = check!;
      return message ? [{ id, active: false, acknowledged: false, severity, message, since: null, ...stale }] : [];
    });
  }

  /** To be called once a second, with every alarm that can be raised. */
  review(checks: Check[]): void {
    const now = this.clock.monotonic();
    this.#followClock();
    this.#checks = new Map();
    for (const check of checks) {
      this.#checks.set(check.id, check);
      this.#judge(check, this.#timersOf(check.id), now);
    }
    for (const id of this.#active.keys()) this.#timersOf(id);
    for (const [id, { checked }] of this.#timers) {
      if (this.#checks.has(id) || (id.includes(".") && now - checked < GRACE)) continue;
      if (this.#active.has(id)) this.#record(id, "removed");
      this.#active.delete(id);
      this.#timers.delete(id);
    }
    if (now >= this.#saveDue) this.#save();
  }

  /** Judges one alarm, and leaves the rest as they are. */
  judge(check: Check): void {
    this.#judge(check, this.#timersOf(check.id), this.clock.monotonic());
    if (this.#saveDue < Infinity) this.#save();
  }

  /** Returns false if the alarm is not active. With `since`, only that raising of it is meant. */
  acknowledge(id: string, since?: number): boolean {
    const raised = this.#active.get(id);
    if (!raised || (since !== undefined && since !== raised.since)) return false;
    if (raised.acknowledged) return true;
    raised.acknowledged = true;
    this.#record(id, "acknowledged");
    this.#save();
    return true;
  }

  #judge(check: Check, timers: Timers, now: number): void {
    const { id, notify, repeat, severity = "warning" } = check;
    const raised = this.#active.get(id);
    const condition = raised ? check.raise ? false : check.clear : check.raise;
    // While the condition is unknown the wait stands still, so a sensor that comes and goes can still raise its alarm.
    if (condition !== undefined) {
      timers.held = condition
        ? (timers.held ?? 0) + (timers.wasKnown && timers.held !== undefined ? now - timers.checked : 0)
        : undefined;
    }
    [timers.wasKnown, timers.checked] = [condition !== undefined, now];
    const flapping = timers.raisings.length >= FLAPS && timers.raisings.at(-1)! - timers.raisings[0] < FLAP_TIME;
    const wait = raised ? Math.max(check.clear_for ?? 0, flapping ? FLAP_TIME : 0) : check.for ?? 0;
    // Beats jitter by a few milliseconds.
    const due = condition && timers.held! >= wait - 100;
    // A warning that has become an alarm is news, even if the warning was acknowledged.
    const worse = raised && check.raise && (SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(raised.severity) ||
      (check.restate && wordsOf(check) !== raised.message) || (!flapping && check.hasNewCause?.(raised.message)));
    const isUntold = this.#untold.delete(id);

    if (raised && due) {
      this.announce(this.#record(id, "cleared"), notify, false);
      this.#active.delete(id);
      if (flapping) timers.raisings = [];
    } else if (worse || (due && this.#active.size < MAX_ALARMS / 2)) {
      const message = wordsOf(check);
      this.#stamped.add(
        this.#active.set(id, { since: this.clock.now(), acknowledged: false, severity, message }).get(id)!,
      );
      timers.raisings = [...timers.raisings, now].slice(-FLAPS);
      this.announce(this.#record(id, "raised"), notify, false);
    } else if (raised && !raised.acknowledged && (isUntold || (repeat && now - timers.announced >= repeat - 100))) {
      this.announce({ ...this.#event(id, "raised"), time: raised.since }, notify, true);
      timers.announced = now;
      if (isUntold) this.#saveDue = -Infinity;
      return;
    } else return;
    [timers.held, timers.announced] = [undefined, now];
  }

  #timersOf(id: string): Timers {
    return this.#timers.getOrInsertComputed(id, () => {
      const now = this.clock.monotonic();
      return { wasKnown: false, checked: now, announced: now, raisings: [] };
    });
  }

  #event(alarm: string, state: AlarmEvent["state"]): AlarmEvent {
    const { severity, message, since } = this.#active.get(alarm)!;
    return {
      id: crypto.randomUUID(),
      alarm,
      state,
      severity,
      message,
      time: state === "raised" ? since : this.clock.now(),
    };
  }

  #record(alarm: string, state: AlarmEvent["state"]): AlarmEvent {
    const event = this.#event(alarm, state);
    this.#stamped.add(event);
    this.#log = [...this.#log, event].slice(-MAX_LOG);
    this.#saveDue = -Infinity;
    return event;
  }

  #followClock(): void {
    const shift = this.#watch.step();
    if (!shift) return;
    for (const entry of [...this.#active.values(), ...this.#log].filter((entry) => this.#stamped.has(entry))) {
      if ("since" in entry) entry.since += shift;
      else entry.time += shift;
      this.#saveDue = -Infinity;
    }
  }

  #save(): void {
    // An alarm that is on disk while its message is not would pass for told after a restart.
    const saved = (this.post?.catchUp() ?? true) &&
      this.file.write({ active: Object.fromEntries(this.#active), log: this.#log });
    // So that the next start knows that the owner has heard more than the file says.
    if (!saved) this.#hasWithdrawn = (this.file.withdraw(), true);
    else if (this.#hasWithdrawn) this.#hasWithdrawn = !this.file.withdrawn.remove();
    this.#saveDue = saved ? Infinity : this.clock.monotonic() + SAVE_RETRY;
  }
}
