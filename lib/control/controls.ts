import type { Check } from "../alarms/book.ts";
import type { Scope } from "../derive/functions.ts";
import { CommandError, type ControlAction, type Options } from "../model/command.ts";
import type { ControlStatus, Logs } from "../model/control.ts";
import type { Notice } from "../model/health.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import { quoted } from "../util/errors.ts";
import { isObject } from "../util/json.ts";
import type { StateFile } from "../util/state_file.ts";
import type { ControlConfig } from "./config.ts";
import type { GeneratorMemory } from "./generator.ts";
import { type ControlSetting, RunningControl } from "./running_control.ts";

/** `for` is what the memory is of. With another type or switch, a control starts disarmed. */
type Kept = { for: string; memory: GeneratorMemory };
export type ControlsFile = { saved: number; controls: Record<string, Kept> };

/** Numbers that change every second are saved this often. Anything else is saved at once. */
const SAVE_EVERY = MINUTE;
const RUNNING_FIGURES = ["elapsed", "ran", "total", "exercised", "rest"];
const RETRY_SAVE = 10 * SECOND;
const LEAVE_WITHIN = 6 * SECOND;

const identityOf = (config: ControlConfig) => `${config.type} ${config.switch}`;

/** A site's controls, and their memory on disk. */
export class Controls {
  #running = new Map<string, RunningControl>();
  /** Also of controls that have left the config, whose hours are not to be lost to a typo. */
  #kept: ControlsFile["controls"];
  #savedTime: number;
  #saved = { outline: "", whole: "", at: -Infinity, ok: true };
  #abandoned = new Set<string>();

  constructor(private file: StateFile<ControlsFile>, private setting: ControlSetting) {
    const state = file.read(({ saved, controls }) => Number.isFinite(saved) && Object.values(controls).every(isWhole));
    [this.#kept, this.#savedTime] = [state?.controls ?? {}, state?.saved ?? 0];
  }

  /** Switches off those that are leaving the config, or getting another switch. Their sources must still be running. */
  async release(configs: ControlConfig[]): Promise<void> {
    const isStaying = (config: ControlConfig) =>
      configs.some((next) => next.id === config.id && identityOf(next) === identityOf(config));
    await Promise.all([...this.#running].map(async ([id, control]) => {
      if (isStaying(control.machine.config)) return;
      this.#running.delete(id);
      control.machine.bar("disarmed", "Its config has changed.", this.setting.clock.monotonic());
      if (!await control.leave(LEAVE_WITHIN)) this.#abandoned.add(control.machine.config.switch);
      this.setting.bus.retire(id);
    }));
  }

  configure(configs: ControlConfig[]): void {
    const setting = { ...this.setting, stepped: () => this.#stepped() };
    for (const [id, { memory }] of Object.entries(this.#kept)) {
      if (!configs.some((config) => config.id === id)) memory.armed = false;
    }
    this.#running = new Map(configs.map((config) => {
      const { id } = config;
      this.#abandoned.delete(config.switch);
      const running = this.#running.get(id);
      if (running) return (running.configure(config), [id, running]);
      const old = Object.hasOwn(this.#kept, id) ? this.#kept[id] : undefined;
      const memory = old?.for === identityOf(config)
        ? old.memory
        : { total: old?.memory.total, runs: old?.memory.runs };
      this.#kept[id] = { for: identityOf(config), memory };
      return [id, new RunningControl(config, memory, setting.clock.now() - this.#savedTime, setting)];
    }));
    for (const control of this.#running.values()) control.step();
  }

  look(scope: Scope): Check[] {
    return [...this.#running.values()].flatMap((control) => control.look(scope));
  }

  list(): ControlStatus[] {
    return [...this.#running.values()].map((control) => control.status());
  }

  runs(): Logs["runs"] {
    const generators = this.list().filter(({ type }) => type === "generator");
    return Object.fromEntries(generators.map(({ id }) => [id, this.#kept[id].memory.runs ?? []]));
  }

  /** Throws if a control has to be the only one to write this metric just now. */
  checkFree(metric: string): void {
    const owner = this.list().find((control) => control.switch === metric && control.state !== "disarmed");
    if (owner) {
      throw new CommandError(409, `The control "${owner.id}" is in charge of it. Use that, or disarm it first.`);
    }
  }

  async obey(id: string, action: ControlAction, options: Options, scope: Scope): Promise<void> {
    const control = this.#running.get(id);
    if (!control) throw new CommandError(404, `No control is called ${quoted(id)}. GET /api/v1/controls lists them.`);
    await control.obey(action, options, scope);
    if (action === "stop" || action === "disarm") checkOff([control]);
    const { failure } = control;
    if (action === "start" && failure) throw new CommandError(502, failure);
  }

  async emergencyStop(): Promise<void> {
    const all = [...this.#running.values()];
    for (const { machine } of all) {
      machine.bar("emergency_stop", "The emergency stop was pressed.", this.setting.clock.monotonic());
    }
    for (const control of all) control.step();
    this.#stepped();
    await Promise.all(all.map((control) => control.settled()));
    checkOff(all);
  }

  notices(): Notice[] {
    return [
      ...this.#saved.ok ? [] : ["The controls' state cannot be saved, so a restart may undo a disarming or a lockout."],
      ...[...this.#abandoned].map((metric) =>
        `${metric} has left its control, and could not be switched off. It may still be on.`
      ),
    ].map((message) => ({ severity: "error", message }));
  }

  /** Switches everything off, since nothing will be watching it. Resolves to the switches that may still be on. */
  async stop(): Promise<string[]> {
    const all = [...this.#running.values()];
    const off = await Promise.all(all.map((control) => control.leave(LEAVE_WITHIN)));
    this.#saved.at = -Infinity;
    this.#stepped();
    return all.filter((_, i) => !off[i]).map(({ machine }) => machine.config.switch);
  }

  #stepped(): void {
    const { clock, stepped } = this.setting;
    stepped();
    const memories = Object.values(this.#kept).map(({ memory }) => ({ ...memory, runs: memory.runs?.[0] }));
    const whole = JSON.stringify(memories);
    const outline = JSON.stringify(
      memories,
      (key, value) => RUNNING_FIGURES.includes(key) ? value !== undefined : value,
    );
    const [saved, age] = [this.#saved, clock.monotonic() - this.#saved.at];
    const isDue = outline !== saved.outline ||
      (saved.ok ? whole !== saved.whole && age >= SAVE_EVERY : age >= RETRY_SAVE);
    if (!isDue || !memories.length) return;
    this.#saved = {
      outline,
      whole,
      at: clock.monotonic(),
      ok: this.file.write({ saved: clock.now(), controls: this.#kept }),
    };
  }
}

function checkOff(controls: RunningControl[]): void {
  const stuck = controls.filter(({ machine }) => machine.mayBeOn).map(({ machine }) => machine.config.switch);
  if (stuck.length) throw new CommandError(504, `${stuck.join(", ")} is not confirmed off. Skerry goes on trying.`);
}

function isWhole(kept: Kept): boolean {
  if (!isObject(kept?.memory) || !Array.isArray(kept.memory.runs ?? [])) return false;
  const { run, rest = 0, total = 0, errand, failed } = kept.memory as GeneratorMemory;
  return [rest, total, ...run ? [run.elapsed, run.ran] : [], errand ? errand.length : 0, failed ? failed.tries : 0]
    .every(Number.isFinite);
}
