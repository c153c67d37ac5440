// Brings a relay to the state that is wanted, and notices when it is in another. Pure.

/** An `ask` repeats the state that it is in, so that a relay which speaks only when spoken to says so again. */
export type SwitchOrder = "on" | "off" | "beat" | "ask";

/** A reading that was under way during a write may still show the state before it. */
const DOUBT = 1500;
/** An `off` is tried every second at first, and then this often. */
const RETRY_OFF = 5000;
/** At a start, the relay's device gets this long to say that it is off already. */
const FIRST_READING = 3000;
const STUCK_AFTER = 10_000;
/** After the owner's stop, its last reading counts for nothing for this long, unless it answers an `off`. */
const PROOF_WITHIN = 30_000;
/** An `on` that got no answer may be held up in a network for this long, and still arrive. */
const IN_THE_POST = 15 * 60_000;

export class Switching {
  wanted = false;
  /** Whether the relay has been seen in the wanted state. */
  confirmed = false;
  /** Why it is not on although it should be. An `on` is never sent again unasked. */
  failure?: string;
  /** Whether something else has switched it on. */
  foreign = false;
  /** Until when an `on` that got no answer may yet arrive. */
  lateUntil = -Infinity;
  #busy?: SwitchOrder;
  #since: number;
  /** When the last order was given: since what is wanted last changed, and ever. */
  #sent = -Infinity;
  #ordered = -Infinity;
  #wasClosing = false;
  #contrarySince?: number;
  #insisted = false;
  /** A reading of "off" may date from before the last `on`, until the relay has been seen otherwise. */
  #outdated = false;
  #demanded = -Infinity;

  /** `mayBeOn` says that it was on when last known. All times are monotonic. */
  constructor(now: number, public mayBeOn: boolean) {
    this.#since = now;
  }

  /** Takes a relay that was left on as rightly so. */
  adopt(): void {
    this.wanted = this.confirmed = true;
  }

  /** Takes another's word that the relay has been read back open. */
  takeAsOpen(): void {
    if (!this.wanted) [this.confirmed, this.mayBeOn] = [true, false];
  }

  /** It is or may be on, although it has been unwanted for longer than an `off` takes. */
  isLingering(now: number, patience = DOUBT): boolean {
    return !this.wanted && !this.confirmed && this.mayBeOn && now - this.#since > patience;
  }

  /** It will not go off. */
  isStuck(now: number): boolean {
    return this.isLingering(now, STUCK_AFTER);
  }

  /** Whether an `on` may yet arrive. */
  mayCloseLate(now: number): boolean {
    return now < this.lateUntil;
  }

  /** Whether nothing more has to be done to have it off. */
  get isSettledOff(): boolean {
    return !this.wanted && this.confirmed && !this.#busy;
  }

  /** Has the relay switched off once more, whoever switched it on. */
  insist(now: number): void {
    if (this.wanted) return;
    // One that is stuck stays so, however often the owner asks.
    if (this.confirmed || !this.mayBeOn) this.#since = now;
    [this.confirmed, this.#sent, this.#insisted] = [false, -Infinity, true];
  }

  /** Like `insist`, and an `off` is sent even if it was open when last read. */
  demand(now: number): void {
    this.insist(now);
    this.#demanded = now;
  }

  /** For a reading that is about to lapse, or has. To be called after a `step` that gave no order. */
  ask(now: number): SwitchOrder | undefined {
    if (this.#busy || !this.confirmed || this.failure || now - this.#ordered < RETRY_OFF) return undefined;
    [this.#ordered, this.#wasClosing] = [now, this.wanted];
    return this.#busy = "ask";
  }

  /** With `enforce`, a relay that something else has switched on is switched off. Each order must be answered by `done`. */
  step(
    wanted: boolean,
    actual: boolean | undefined,
    now: number,
    enforce: boolean,
    heartbeat?: number,
  ): SwitchOrder | undefined {
    if (wanted !== this.wanted) {
      [this.wanted, this.confirmed, this.failure, this.foreign] = [wanted, false, undefined, false];
      [this.#since, this.#sent, this.#contrarySince] = [now, -Infinity, undefined];
      if (wanted) this.#demanded = -Infinity;
    }
    if (this.#busy) return undefined;
    this.#outdated &&= actual === false;
    this.#contrarySince = this.confirmed && actual === !wanted ? this.#contrarySince ?? now : undefined;
    const isContrary = now - (this.#contrarySince ?? now) >= DOUBT;
    this.#busy = wanted
      ? this.#keepOn(actual, isContrary, now, heartbeat)
      : this.#keepOff(actual, isContrary, now, enforce || this.mayCloseLate(now));
    if (this.#busy) [this.#sent, this.#ordered, this.#wasClosing] = [now, now, wanted];
    return this.#busy;
  }

  /** The order under way got no answer, and may yet arrive. */
  unanswered(): void {
    if (this.#wasClosing) [this.#outdated, this.lateUntil] = [true, this.#ordered + IN_THE_POST];
  }

  /** `problem` is why the order was not confirmed. `wasSent` is false if it is certain that it never left. */
  done(problem?: string, wasSent = true): void {
    const order = this.#busy;
    this.#busy = undefined;
    if (order === "off" && !problem) [this.mayBeOn, this.#demanded] = [false, -Infinity];
    if (order === "on" && !wasSent) this.mayBeOn = false;
    if (problem && wasSent) this.unanswered();
    if (order === "beat" || order === "ask" || (order === "on") !== this.wanted) return;
    this.confirmed = !problem;
    if (order === "on") this.failure = problem && `The switch did not close. ${problem}`;
  }

  #keepOn(actual: boolean | undefined, isContrary: boolean, now: number, heartbeat?: number): SwitchOrder | undefined {
    if (!this.confirmed) return this.#sent === -Infinity ? (this.mayBeOn = true, "on") : undefined;
    if (isContrary) this.failure = "The switch opened by itself, or something else opened it.";
    // Telling a relay that has dropped to stay on would close it again.
    return heartbeat && actual && !this.failure && now - this.#sent >= heartbeat - 100 ? "beat" : undefined;
  }

  #keepOff(actual: boolean | undefined, isContrary: boolean, now: number, enforce: boolean): SwitchOrder | undefined {
    // After an `on`, a reading alone is not trusted until an `off` has been tried.
    const isTrusted = !this.mayBeOn || (this.#sent > -Infinity && !this.#outdated);
    if (actual === undefined && this.#sent > -Infinity) this.#demanded = -Infinity;
    if (actual === false && isTrusted && now - this.#demanded >= PROOF_WITHIN) this.takeAsOpen();
    if (actual === false && this.confirmed) this.foreign = false;
    if (isContrary) this.foreign = true;
    if (isContrary && enforce) this.insist(now);
    if (this.confirmed && actual === undefined && this.mayCloseLate(now) && now - this.#ordered >= RETRY_OFF) {
      // It may have closed out of sight.
      this.insist(now);
      this.mayBeOn = true;
    }
    if (this.confirmed) return undefined;
    if (actual === true && !this.mayBeOn) [this.mayBeOn, this.#since] = [true, now];
    const pause = now - this.#since < RETRY_OFF ? 900 : RETRY_OFF - 100;
    const isDue = this.mayBeOn || this.#insisted || now - this.#since >= FIRST_READING;
    return isDue && now - this.#sent >= pause ? "off" : undefined;
  }
}
