// A thermostat, and a dump load, which is one that "cools" a voltage or a state of charge.
import { CommandError } from "../model/command.ts";
import { roundTo } from "../util/decimal.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import { DEFAULT_PERIOD, isClearOfGuard, type ThermostatConfig } from "./config.ts";
import { type Facts, Machine, type Memory, type Request, type Standing, type Truth, wordsFor } from "./machine.ts";
import { PidLoop } from "./pid.ts";
import { pointOf } from "./profile.ts";

export interface ThermostatMemory extends Memory {
  /** The owner's, for as long as the config's is the one that it replaced. */
  setpoint?: { value: number; instead?: number };
  /** A profile that is under way. Its time passes only while it is being followed. */
  progress?: { from: number; elapsed: number };
  /** Faults of its switch in a row, and the milliseconds that it must still rest after the last. */
  faults?: number;
  rest?: number;
  /** It is not armed, and has not yet had its shortest time off. */
  warm?: boolean;
}

const REST_AFTER_FAULT = MINUTE;
const MAX_FAULTS = 3;

export class Thermostat extends Machine<ThermostatConfig, ThermostatMemory> {
  /** Milliseconds since the output was last told to close, or was last seen open. */
  #onFor = 0;
  #offFor: number;
  #elapsed = 0;
  #pid = new PidLoop();
  #input: number | null = null;
  #duty: number | null = null;
  #target: number | null = null;
  /** This period's pulse, and how far the period has come. */
  #pulse?: { length: number; at: number };

  constructor(config: ThermostatConfig, memory: ThermostatMemory, now: number) {
    // It may have been on a moment ago, and a compressor must not start against pressure.
    const offFor = memory.armed || memory.warm || memory.forgotten ? 0 : Infinity;
    super(config, memory, now, false);
    this.#offFor = offFor;
  }

  values(): Record<string, number | null> {
    return {
      input: this.#input,
      setpoint: this.#target ?? this.#setpoint ?? null,
      ...this.config.pid && { duty: this.#duty },
    };
  }

  override beginRest(): void {
    this.#offFor = 0;
  }

  protected pass(elapsed: number, { input, now }: Facts): void {
    const { wanted, isSettledOff } = this.switching;
    [this.#onFor, this.#offFor] = wanted
      ? [this.#onFor + elapsed, 0]
      : [0, this.#offFor + (isSettledOff ? elapsed : 0)];
    this.#elapsed = elapsed;
    this.memory.rest &&= Math.max(0, this.memory.rest - elapsed) || undefined;
    [this.#duty, this.#target] = [this.memory.armed ? 0 : null, null];
    this.#input = input === undefined ? null : roundTo(input, 3);
    if (this.#pulse) this.#pulse.at += elapsed;
    const breach = this.memory.armed && this.#breach(input);
    if (breach) this.bar("locked_out", `It is locked out, since ${breach}.`, now);
  }

  protected override isNeeded({ input }: Facts): Truth {
    const target = this.#setpoint;
    if (target === undefined || input === undefined) return target === undefined ? false : undefined;
    const error = this.#sign * (target - input);
    return error > 0 && error >= (this.config.hysteresis ?? 0) / 2 - 1e-9;
  }

  protected lacks({ input }: Facts): string | undefined {
    return input === undefined ? this.config.input : undefined;
  }

  protected decide(facts: Facts): [boolean, Standing] {
    const { config, memory, switching } = this;
    const { input } = facts;
    const idle = (reason: string, left?: number): [boolean, Standing] => [false, { state: "idle", reason, left }];
    if (switching.failure) {
      [memory.rest, memory.faults] = [REST_AFTER_FAULT, (memory.faults ?? 0) + 1];
      if (memory.faults >= MAX_FAULTS) {
        this.bar("locked_out", `It is locked out after ${MAX_FAULTS} faults. ${switching.failure}`, facts.now);
      }
    }
    // Heating blind is never safe, so this does not wait.
    if (input === undefined || this.isMissing) return [false, this.noData()];
    if (memory.held) {
      return [false, { state: "stopped", reason: "The owner has stopped it, until it is started or armed again." }];
    }
    if (memory.rest) {
      return [false, { state: "resting", reason: "It rests after a fault of its switch.", left: memory.rest }];
    }

    if (memory.progress) memory.progress.elapsed += this.#elapsed;
    const point = memory.progress && pointOf(config.profile ?? [], memory.progress.from, memory.progress.elapsed);
    if (!point) memory.progress = undefined;
    const target = point?.setpoint ?? this.#setpoint;
    if (target === undefined) return idle("Its profile is not running.");
    this.#target = roundTo(target, 2);
    const sign = this.#sign;
    const wanted = config.pid
      ? this.#byPulses(sign * (target - input), sign * input)
      : this.#byBand(sign * (target - input));
    if (switching.wanted && switching.confirmed && !wanted) memory.faults = undefined;
    const { min_on = 0 } = config;
    const on = switching.wanted
      ? wanted || (!config.pid && this.#onFor < min_on)
      : wanted && this.#offFor >= this.#minOff && switching.isSettledOff;

    const state = config.type === "dump_load" ? "diverting" : sign > 0 ? "heating" : "cooling";
    const edge = (side: number) => roundTo(target + side * sign * config.hysteresis! / 2, 2);
    const [what, towards, away] = [wordsFor(config.input), ...sign > 0 ? ["rises", "falls"] : ["falls", "rises"]];
    const reason = point
      ? `Its profile ${point.ramping ? "ramps to" : "holds"} ${point.to}, in stage ${point.stage} of ${
        config.profile!.length
      }.`
      : config.pid
      ? `It holds ${what} at ${target}, in pulses.`
      : on === wanted
      ? on ? `It is on until ${what} ${towards} to ${edge(1)}.` : `It is off until ${what} ${away} to ${edge(-1)}.`
      : `It completes its shortest time ${on ? "on" : "off"}.`;
    // Pulses come and go too quickly to be worth a change of state.
    const isActive = config.pid ? this.#duty! > 0 : on;
    return [on, { state: isActive ? state : "idle", reason, left: point?.left }];
  }

  protected halt(): void {
    const { armed } = this.memory;
    if (!armed) this.memory.progress = undefined;
    this.memory.warm = (!armed && this.#offFor < this.#minOff) || undefined;
    // While it is not in control, the loop would only wind up.
    if (this.#target === null) [this.#pid, this.#pulse] = [new PidLoop(), undefined];
  }

  protected override checkArming({ input }: Facts): void {
    const breach = this.#breach(input);
    if (breach) throw new CommandError(409, `It cannot be armed, since ${breach}.`);
  }

  protected rearm(): void {
    this.memory.faults = this.memory.rest = undefined;
  }

  protected start(_: Request, { input }: Facts): void {
    if (input === undefined) throw new CommandError(409, `It cannot start. ${this.standing.reason}`);
    if (this.config.profile) this.memory.progress = { from: input, elapsed: 0 };
  }

  protected stop(): void {
    this.memory.progress = undefined;
  }

  protected set({ setpoint }: Request): void {
    const { guard, hysteresis = 0, setpoint: instead } = this.config;
    if (setpoint === undefined) throw new InputError(`Give a "setpoint".`);
    if ((this.#sign < 0 ? guard?.min : guard?.max) === undefined) {
      throw new CommandError(409, `Its setpoint can be changed here only within a "guard". Add one to its config.`);
    }
    if (!isClearOfGuard(setpoint, hysteresis, guard)) throw new InputError(`${setpoint} would take it past its guard.`);
    this.memory.setpoint = { value: setpoint, instead };
  }

  /** Which way its output moves the input. */
  get #sign(): number {
    return this.config.type === "dump_load" || this.config.mode === "cool" ? -1 : 1;
  }

  get #setpoint(): number | undefined {
    const { config: { setpoint, hysteresis = 0, guard }, memory: { setpoint: own } } = this;
    return own && own.instead === setpoint && isClearOfGuard(own.value, hysteresis, guard) ? own.value : setpoint;
  }

  /** The duty limit holds through stops and restarts too, since every pulse is followed by this. */
  get #minOff(): number {
    const { pid, min_off = 0 } = this.config;
    return Math.max(min_off, pid ? (pid.period ?? DEFAULT_PERIOD) * (1 - (pid.max_duty ?? 100) / 100) : 0) - 100;
  }

  #breach(input?: number): string | undefined {
    const { min, max } = this.config.guard ?? {};
    const side = input! >= max! ? `its upper guard of ${max}` : input! <= min! && `its lower guard of ${min}`;
    return side ? `${wordsFor(this.config.input)} reached ${side}` : undefined;
  }

  #byBand(error: number): boolean {
    const half = this.config.hysteresis! / 2 - 1e-9;
    return error >= half || (error > -half && this.switching.wanted);
  }

  #byPulses(error: number, effect: number): boolean {
    const { pid, min_on = 0 } = this.config;
    const { period = DEFAULT_PERIOD, max_duty = 100 } = pid!;
    const duty = this.#pid.duty(pid!, error, effect, this.#elapsed);
    this.#duty = roundTo(duty, 1);
    const { wanted: isOn } = this.switching;
    if (!this.#pulse || this.#pulse.at >= period - 100) {
      // A period begins only when its pulse can.
      if (isOn ? max_duty < 100 : this.#offFor < this.#minOff) return false;
      // In whole seconds, which is how often it looks.
      const length = SECOND *
        Math.min(Math.round(period * duty / 100 / SECOND), Math.floor(period * max_duty / 100 / SECOND));
      this.#pulse = length >= Math.max(SECOND, min_on) ? { length, at: 0 } : undefined;
    }
    return this.#pulse !== undefined && this.#pulse.at < this.#pulse.length - 100;
  }
}
