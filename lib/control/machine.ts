// What every control has: arming, lockout, the cut-off and the emergency stop. Pure: facts come in, and orders go out.
import { metricsIn } from "../derive/syntax.ts";
import type { Severity } from "../model/alarm.ts";
import { CommandError, type ControlAction } from "../model/command.ts";
import type { ControlState } from "../model/control.ts";
import { isPosition } from "../model/quantities.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import type { ControlConfig } from "./config.ts";
import { Switching, type SwitchOrder } from "./switching.ts";

/** Undefined while it cannot be told. */
export type Truth = boolean | undefined;

/** One moment. Conditions that the config does not have are left out. */
export interface Facts {
  /** Monotonic. Every limit is measured by this, so that setting the clock ends no wait. */
  now: number;
  time: number;
  /** After the site's midnight. */
  minute: number;
  /** What `minute` was an hour ago. On the night that clocks go forward, that is more than an hour's worth. */
  hourAgo?: number;
  switch: Truth;
  /** Its switch reports only changes, and has been quiet for so long that its last word is about to lapse, or has. */
  isFading?: boolean;
  cut_off?: Truth;
  emergency_stop?: Truth;
  start?: Truth;
  stop?: Truth;
  quiet_start?: Truth;
  quiet_stop?: Truth;
  running?: Truth;
  input?: number;
}

export interface Standing {
  state: ControlState;
  reason: string;
  /** Milliseconds until that ends by itself. */
  left?: number;
}

/** What outlasts a restart. */
export interface Memory {
  armed?: boolean;
  /** Why it is not armed, if the owner did not disarm it. */
  barred?: Standing;
  /** Skerry has disarmed it, and the owner has not looked at it since. */
  forgotten?: boolean;
  /** The owner has stopped it. */
  held?: boolean;
  /** For how many milliseconds it has been needed, and kept off. */
  waited?: number;
}

export interface Trouble {
  severity: Severity;
  message: string;
  /** It is told even if a lesser trouble of its name has been. */
  restate?: boolean;
}

export const TROUBLES = ["disarmed", "lockout", "no_data", "switch", "blocked", "max_run"] as const;
export type Troubles = Partial<Record<typeof TROUBLES[number], Trouble>>;

export interface Request {
  /** In milliseconds. */
  for?: number;
  setpoint?: number;
}

const DEFAULT_NO_DATA_FOR = 10 * SECOND;
/** After a start, slow sensors get this long to speak before they are missed. */
const FIRST_DATA = MINUTE;
/** A fault of the switch stands this long, so that it is raised even if it is put right at once. */
const FAULT_STANDS = MINUTE;
const BLOCKED_AFTER = 10 * MINUTE;
const AT_BOOT = "Skerry has started, and does not arm it by itself.";
const STUCK = "Its switch cannot be opened, so it may still be on.";
/** States in which something other than its own judgement keeps it off. Missing data has an alarm of its own. */
const BLOCKING: ControlState[] = ["disarmed", "locked_out", "emergency_stop", "cut_off", "stopped", "resting"];

/** Disarms a control that the owner believes to be armed, who is then told. */
export function suspend(memory: Memory, reason: string): void {
  if (memory.armed) Object.assign(memory, { armed: false, forgotten: true, barred: { state: "disarmed", reason } });
}

/** Kept, or each would be parsed again every second. */
const WORDS = new Map<string, string>();

/** A condition, for a reason that visitors see. */
export function wordsFor(condition: string): string {
  if (WORDS.size > 1000) WORDS.clear();
  return WORDS.getOrInsertComputed(
    condition,
    () => metricsIn(condition).some(isPosition) ? "its condition" : condition.slice(0, 150),
  );
}

export abstract class Machine<Config extends ControlConfig = ControlConfig, Kept extends Memory = Memory> {
  standing: Standing = { state: "disarmed", reason: "It is starting." };
  /** Called just before it closes its switch. Gives why it must not, if it must not. */
  beforeClosing: () => string | undefined = () => undefined;
  protected switching: Switching;
  /** What `beforeClosing` has said in this step. */
  #hindrance?: string;
  /** What is not known, and since when. */
  #missing?: { what: string; since: number };
  #everWhole = false;
  #fault?: { message: string; at: number };
  #born: number;
  #last: number;

  constructor(public config: Config, readonly memory: Kept, now: number, mayBeOn: boolean) {
    this.#born = this.#last = now;
    this.switching = new Switching(now, mayBeOn);
    if (config.on_boot !== "resume") suspend(memory, AT_BOOT);
    if (memory.armed === undefined) memory.barred ??= { state: "disarmed", reason: AT_BOOT };
  }

  get wantsOn(): boolean {
    return this.switching.wanted;
  }

  get mayBeOn(): boolean {
    return this.switching.mayBeOn;
  }

  /** Its switch, for what is learnt of it elsewhere. */
  get relay(): Omit<Switching, "step" | "done" | "adopt" | "insist" | "demand" | "ask"> {
    return this.switching;
  }

  /** To be called once a second, and after every command and answer. Each order must be answered by `done`. */
  step(facts: Facts): SwitchOrder | undefined {
    const { config, memory, switching } = this;
    const { now } = facts;
    const elapsed = now - this.#last;
    this.pass(elapsed, facts);
    this.#last = now;
    if (facts.emergency_stop && memory.barred?.state !== "emergency_stop") {
      this.bar("emergency_stop", `Its emergency stop was tripped by ${wordsFor(config.emergency_stop!)}.`, now);
    }
    if (switching.failure) this.#fault = { message: switching.failure, at: now };
    if (switching.foreign && memory.armed) {
      this.#fault = { message: "Something else closed its switch, so it is being opened.", at: now };
    }

    const unknown = (["emergency_stop", "cut_off"] as const).find((key) => config[key] && facts[key] === undefined);
    this.#note(
      !memory.armed
        ? undefined
        : unknown
        ? config[unknown]
        : facts.switch === undefined
        ? config.switch
        : this.lacks(facts),
      now,
    );
    let on = false;
    if (memory.armed && unknown) this.standing = this.noData();
    else if (memory.armed && facts.cut_off) {
      this.standing = { state: "cut_off", reason: `It is cut off while ${wordsFor(config.cut_off!)}.` };
    } else if (memory.armed) [on, this.standing] = this.decide(facts);
    if (!memory.armed) {
      on = false;
      this.standing = memory.barred ?? { state: "disarmed", reason: "The owner has disarmed it." };
    }
    this.#hindrance = on && !switching.wanted ? this.beforeClosing() : undefined;
    if (this.#hindrance) {
      this.withdraw();
      [on, this.standing] = [false, { state: "stopped", reason: this.#hindrance }];
    }
    if (!on) this.halt(this.standing.reason);
    this.#wait(elapsed, facts);
    const order = switching.step(
      on,
      facts.switch,
      now,
      Boolean(memory.armed) || this.standing.state !== "disarmed",
      config.heartbeat?.every,
    ) ?? (facts.isFading && memory.armed && (!on || facts.switch) ? switching.ask(now) : undefined);
    const note = on ? "" : this.#switchNote(facts);
    if (note) this.standing = { ...this.standing, reason: `${this.standing.reason} ${note}` };
    return order;
  }

  done(problem?: string, wasSent = true): void {
    this.switching.done(problem, wasSent);
  }

  /** Throws a CommandError, and then nothing has changed. */
  obey(action: ControlAction, request: Request, facts: Facts): void {
    const { memory } = this;
    if (action === "arm") {
      if (facts.emergency_stop) throw new CommandError(409, "Its emergency stop is still tripped.");
      this.checkArming(facts);
      if (!memory.armed) {
        this.rearm(facts);
        // It takes over a switch that the owner had closed by hand, which is no fault.
        this.switching.insist(facts.now);
        this.switching.foreign = false;
      }
      Object.assign(memory, { armed: true, barred: undefined, forgotten: undefined, held: undefined });
    } else if (action === "disarm") {
      Object.assign(memory, { armed: false, barred: undefined, forgotten: undefined });
      this.switching.demand(facts.now);
    } else if (action === "start") {
      if (!memory.armed) throw new CommandError(409, `It is not armed. ${this.standing.reason} Arm it first.`);
      const isBlind = facts.switch === undefined ||
        (["emergency_stop", "cut_off"] as const).some((key) => this.config[key] && facts[key] !== false);
      if (isBlind) throw new CommandError(409, `It cannot start. ${this.standing.reason}`);
      this.start(request, facts);
      memory.held = undefined;
    } else if (action === "stop") {
      memory.held = true;
      this.stop();
      this.switching.demand(facts.now);
    } else this.set(request);
  }

  /** Switches it off until the owner arms it again. */
  bar(state: "locked_out" | "emergency_stop" | "disarmed", reason: string, now: number): void {
    Object.assign(this.memory, { armed: false, barred: { state, reason }, forgotten: undefined });
    if (state === "emergency_stop") this.switching.demand(now);
    else this.switching.insist(now);
  }

  /** For when Skerry stops: off, with its memory as it is. After this, only `done` and `leave` are called. */
  leave({ switch: actual, now }: Facts): SwitchOrder | undefined {
    this.halt("Skerry was stopped.");
    return this.switching.step(false, actual, now, false);
  }

  troubles({ now }: Facts): Troubles {
    const { barred, forgotten, armed, held, waited = 0 } = this.memory;
    const isLate = this.#everWhole ? this.isOverdue(now) : now - this.#born >= FIRST_DATA;
    const troubles: Troubles = {};
    if (forgotten) {
      const why = barred && barred.reason !== AT_BOOT ? barred.reason : "Skerry has restarted, so it is disarmed.";
      troubles.disarmed = { severity: "warning", message: `${why} It will not run until it is armed.` };
    }
    if (barred && barred.state !== "disarmed") troubles.lockout = { severity: "critical", message: barred.reason };
    if (this.#missing && isLate) troubles.no_data = { severity: "critical", message: this.noData().reason };
    if (this.switching.isStuck(now)) troubles.switch = { severity: "critical", message: STUCK, restate: true };
    else if (this.#fault && now - this.#fault.at < FAULT_STANDS) {
      troubles.switch = { severity: "critical", message: this.#fault.message };
    }
    if (this.#hindrance || waited >= this.needHolds + BLOCKED_AFTER) {
      troubles.blocked = {
        // What the config itself asks for, such as quiet hours, is worth knowing and no fault.
        severity: this.#hindrance ? "critical" : !armed || held ? "warning" : "info",
        message: `A start is needed, and it is blocked. ${this.standing.reason}`,
      };
    }
    return troubles;
  }

  /** Whether a trouble that is not there just now has ended. After a restart, not knowing yet is no recovery. */
  isOver(trouble: keyof Troubles): boolean {
    return trouble === "no_data" ? !this.isMissing : trouble !== "switch" || this.wantsOn || !this.mayBeOn;
  }

  /** A relay that it had before has only now been opened, so what it switches has been on until now. */
  beginRest(): void {}

  /** The owner's `start` has failed, and must not be carried out later. */
  cancelStart(): void {}

  /** Whether something has been unknown for as long as the config lets it be. */
  protected isOverdue(now: number): boolean {
    return now - (this.#missing?.since ?? Infinity) >= (this.config.no_data_for ?? DEFAULT_NO_DATA_FOR);
  }

  protected get isMissing(): boolean {
    return this.#missing !== undefined;
  }

  protected noData(): Standing {
    return { state: "no_data", reason: `There is no live data for ${wordsFor(this.#missing!.what)}.` };
  }

  /** Whether it is to be on, and why. Called only while it is armed and not cut off. */
  protected abstract decide(facts: Facts): [on: boolean, Standing];
  /** Lets time pass, whatever its state. */
  protected abstract pass(elapsed: number, facts: Facts): void;
  /** The condition that it needs just now and cannot tell. */
  protected abstract lacks(facts: Facts): string | undefined;
  /** Called whenever it is off. */
  protected abstract halt(reason: string): void;
  protected abstract rearm(facts: Facts): void;
  protected abstract start(request: Request, facts: Facts): void;
  protected abstract stop(): void;
  protected abstract set(request: Request): void;
  protected checkArming(_facts: Facts): void {}
  /** Takes back the decision to be on that `decide` has just made. */
  protected withdraw(): void {}
  /** Whether it would be on if nothing kept it off. */
  protected isNeeded(_facts: Facts): Truth {
    return false;
  }
  /** How long a need has to last before it counts. */
  protected get needHolds(): number {
    return 0;
  }
  /** Its own readings. */
  abstract values(): Record<string, number | null>;

  #wait(elapsed: number, facts: Facts): void {
    const { memory, standing: { state } } = this;
    const needed = this.isNeeded(facts);
    const isServed = facts.switch || facts.running || (state !== "no_data" && !BLOCKING.includes(state));
    if (needed === false || isServed) memory.waited = undefined;
    else if (needed && state !== "no_data") {
      // It counts no further than the alarm, since a figure that changes is saved.
      memory.waited = Math.min(this.needHolds + BLOCKED_AFTER, (memory.waited ?? -elapsed) + elapsed);
    }
  }

  #note(missing: string | undefined, now: number): void {
    this.#missing = missing ? { what: missing, since: this.#missing?.since ?? now } : undefined;
    this.#everWhole ||= !missing && Boolean(this.memory.armed);
  }

  #switchNote({ switch: actual, now }: Facts): string {
    if (this.switching.isStuck(now)) return STUCK;
    if (this.switching.foreign) return "Its switch is closed, and not by this control.";
    if (this.memory.armed) return this.switching.isLingering(now) ? "It is being switched off." : "";
    return actual === undefined
      ? "Its switch cannot be read."
      : this.switching.confirmed
      ? "It is switched off."
      : "It is being switched off.";
  }
}
