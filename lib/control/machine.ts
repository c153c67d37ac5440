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
  switch: Truth;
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
  /** It was armed before a restart, and the owner has not looked at it since. */
  forgotten?: boolean;
  /** The owner has stopped it. */
  held?: boolean;
}

export interface Trouble {
  severity: Severity;
  message: string;
}

export const TROUBLES = ["disarmed", "lockout", "no_data", "switch"] as const;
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

/** A condition, for a reason that visitors see. */
export function wordsFor(condition: string): string {
  return metricsIn(condition).some(isPosition) ? "its condition" : condition.slice(0, 150);
}

export abstract class Machine<Config extends ControlConfig = ControlConfig, Kept extends Memory = Memory> {
  standing: Standing = { state: "disarmed", reason: "It is starting." };
  protected switching: Switching;
  /** What is not known, and since when. */
  #missing?: { what: string; since: number };
  #everWhole = false;
  #fault?: { message: string; at: number };
  #born: number;
  #last: number;

  constructor(public config: Config, readonly memory: Kept, now: number, mayBeOn: boolean) {
    this.#born = this.#last = now;
    this.switching = new Switching(now, mayBeOn);
    if (memory.armed && config.on_boot !== "resume") Object.assign(memory, { armed: false, forgotten: true });
    if (!memory.armed) {
      memory.barred ??= { state: "disarmed", reason: "Skerry has started, and does not arm it by itself." };
    }
  }

  get wantsOn(): boolean {
    return this.switching.wanted;
  }

  get mayBeOn(): boolean {
    return this.switching.mayBeOn;
  }

  /** To be called once a second, and after every command and answer. Each order must be answered by `done`. */
  step(facts: Facts): SwitchOrder | undefined {
    const { config, memory, switching } = this;
    const { now } = facts;
    this.pass(now - this.#last, facts);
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
    if (!on) this.halt(this.standing.reason);
    const order = switching.step(
      on,
      facts.switch,
      now,
      Boolean(memory.armed) || this.standing.state !== "disarmed",
      config.heartbeat?.every,
    );
    const note = on ? "" : this.#switchNote(facts);
    if (note) this.standing = { ...this.standing, reason: `${this.standing.reason} ${note}` };
    return order;
  }

  done(problem?: string): void {
    this.switching.done(problem);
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
      this.switching.insist(facts.now);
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
      this.switching.insist(facts.now);
    } else this.set(request);
  }

  /** Switches it off until the owner arms it again. */
  bar(state: "locked_out" | "emergency_stop" | "disarmed", reason: string, now: number): void {
    Object.assign(this.memory, { armed: false, barred: { state, reason }, forgotten: undefined });
    this.switching.insist(now);
  }

  /** For when Skerry stops: off, with its memory as it is. After this, only `done` and `leave` are called. */
  leave({ switch: actual, now }: Facts): SwitchOrder | undefined {
    this.halt("Skerry was stopped.");
    return this.switching.step(false, actual, now, false);
  }

  troubles({ now }: Facts): Troubles {
    const { barred, forgotten } = this.memory;
    const isLate = this.#everWhole ? this.isOverdue(now) : now - this.#born >= FIRST_DATA;
    const fault = this.switching.isStuck(now)
      ? "Its switch cannot be opened, so it may still be on."
      : this.#fault && now - this.#fault.at < FAULT_STANDS && this.#fault.message;
    return {
      ...forgotten &&
        { disarmed: { severity: "warning", message: "Skerry has restarted, so it is disarmed and will not run." } },
      ...barred && barred.state !== "disarmed" && { lockout: { severity: "critical", message: barred.reason } },
      ...this.#missing && isLate && { no_data: { severity: "critical", message: this.noData().reason } },
      ...fault && { switch: { severity: "critical", message: fault } },
    };
  }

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
  /** Its own readings. */
  abstract values(): Record<string, number | null>;

  #note(missing: string | undefined, now: number): void {
    this.#missing = missing ? { what: missing, since: this.#missing?.since ?? now } : undefined;
    this.#everWhole ||= !missing && Boolean(this.memory.armed);
  }

  #switchNote({ switch: actual, now }: Facts): string {
    if (this.switching.isStuck(now)) return "Its switch cannot be opened, so it may still be on.";
    if (this.switching.foreign) return "Its switch is closed, and not by this control.";
    if (this.memory.armed) return "";
    return actual === undefined
      ? "Its switch cannot be read."
      : this.switching.confirmed
      ? "It is switched off."
      : "It is being switched off.";
  }
}
