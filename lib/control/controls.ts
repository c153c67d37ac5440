import type { Check } from "../alarms/book.ts";
import type { Scope } from "../derive/functions.ts";
import { CommandError, type ControlAction, type Options } from "../model/command.ts";
import type { ControlStatus, LeftRelay, Logs } from "../model/control.ts";
import type { CodedNotice } from "../model/health.ts";
import { SECOND } from "../util/duration.ts";
import { quoted } from "../util/errors.ts";
import type { StateFile } from "../util/state_file.ts";
import { ClosedRelays, type RelaysFile } from "./closed_relays.ts";
import type { ControlConfig } from "./config.ts";
import type { GeneratorMemory } from "./generator.ts";
import { suspend } from "./machine.ts";
import { type ControlsFile, Memories } from "./memories.ts";
import { accessByName, type RelayAccess } from "./relay_access.ts";
import { RelayKeeper } from "./relay_keeper.ts";
import { LAST_TRIES, leftOnCheck } from "./relay_opener.ts";
import { type ControlSetting, RunningControl } from "./running_control.ts";
import type { ThermostatMemory } from "./thermostat.ts";

export type { ControlsFile };

const LEAVE_WITHIN = 6 * SECOND;
const CHANGED = "Its config has changed, so it is disarmed.";
const UNSAVED = "The controls' state cannot be saved. Is the disk full?";

const identityOf = (config: ControlConfig) => `${config.type} ${config.switch}`;

/** A site's controls: starts and ends them as the config says, and gives them the owner's commands. */
export class Controls {
  #running = new Map<string, RunningControl>();
  #memories: Memories;
  #keeper: RelayKeeper;
  #access: RelayAccess;
  #isConfigured = false;

  /** Without `relays`, a closed relay is known only by its name, and only until the process ends. */
  constructor(
    file: StateFile<ControlsFile>,
    private setting: ControlSetting,
    relays?: { file: StateFile<RelaysFile>; access: RelayAccess },
  ) {
    const { gate, clock } = setting;
    this.#access = relays?.access ?? accessByName((metric) => gate.portOf(metric));
    this.#keeper = new RelayKeeper(new ClosedRelays(relays?.file, clock), this.#access, gate, clock);
    this.#memories = new Memories(file, clock);
  }

  /**
   * Switches off those that are leaving the config, or getting another relay. Their sources must still be running.
   * `wiringOf` says which relay a switch's name will lead to. `configure` must follow.
   */
  async release(configs: ControlConfig[], wiringOf?: (metric: string) => string): Promise<void> {
    const leaving = [...this.#running].filter(([id]) => {
      const [next, kept] = [configs.find((next) => next.id === id), this.#memories.kept[id]];
      return !next || identityOf(next) !== kept.for || (wiringOf?.(next.switch) ?? kept.wiring) !== kept.wiring;
    });
    const paused = this.#keeper.opener.pause();
    await Promise.all(leaving.map(async ([id, control]) => {
      this.#running.delete(id);
      suspend(control.machine.memory, CHANGED);
      await this.#keeper.relieve(control, LEAVE_WITHIN);
      this.setting.bus.retire(id);
    }));
    await paused;
  }

  configure(configs: ControlConfig[]): void {
    const setting = { ...this.setting, stepped: () => this.#stepped() };
    const away = setting.clock.now() - this.#memories.savedTime;
    if (!this.#isConfigured) this.#recordRunsOfGone(configs);
    for (const [id, { memory }] of Object.entries(this.#memories.kept)) {
      if (!configs.some((config) => config.id === id)) suspend(memory, CHANGED);
    }
    this.#running = new Map(configs.map((config) => {
      const running = this.#running.get(config.id);
      running?.configure(config);
      const control = running ?? new RunningControl(config, this.#memoryFor(config), away, setting);
      control.reserve = () => this.#keeper.reserve(control);
      this.#keeper.entrust(control);
      return [config.id, control];
    }));
    this.#isConfigured = true;
    this.#keeper.opener.resume();
    for (const control of this.#running.values()) control.step();
    this.#stepped();
  }

  look(scope: Scope): Check[] {
    if (!this.#isConfigured) return [];
    const checks = [...this.#running.values()].flatMap((control) => control.look(scope));
    if (!this.#running.size) this.#stepped();
    // A lockout is on disk before it is told, although the `off` that goes with it is still under way.
    if (this.#running.values().some(({ machine }) => machine.memory.barred && machine.mayBeOn)) this.#memories.save();
    const { isSaved } = this;
    return [
      ...this.#withLeftRelays(checks),
      {
        id: "controls.unsaved",
        severity: "critical",
        raise: !isSaved,
        clear: isSaved,
        clear_for: 30 * SECOND,
        message: () => `${UNSAVED} Until it can be, a control may be unable to switch on, and a restart disarms it.`,
      },
    ];
  }

  list(): ControlStatus[] {
    return [...this.#running.values()].map((control) => control.status());
  }

  /** Relays that have outlived their controls, and have resisted being opened. */
  left(): LeftRelay[] {
    const overdue = this.#keeper.opener.overdue();
    const left = overdue.length ? this.#keeper.left() : [];
    return left.filter((relay) => overdue.some(({ address }) => address === relay.address))
      .map(({ control, name, metric }) => ({ control, name, switch: metric }));
  }

  runs(): Logs["runs"] {
    const generators = this.list().filter(({ type }) => type === "generator");
    return Object.fromEntries(generators.map(({ id }) => [id, this.#memories.kept[id].memory.runs ?? []]));
  }

  /** Throws if a control has to be the only one to write this metric just now. With `closing`, so does the opener. */
  checkFree(metric: string, closing = false): void {
    const owner = this.#running.values().find(({ machine }) => machine.config.switch === metric)?.machine;
    if (owner && owner.standing.state !== "disarmed") {
      throw new CommandError(409, `The control "${owner.config.id}" is in charge of it. Use that, or disarm it first.`);
    }
    if (!closing) return;
    const { address } = this.#access.routeTo(metric);
    if (owner?.mayBeOn || this.#keeper.left().some((relay) => relay.address === address)) {
      throw new CommandError(409, "Skerry is still opening it, and would undo this. Try again once it is open.");
    }
    this.#keeper.handOver(address);
  }

  async obey(id: string, action: ControlAction, options: Options, scope: Scope): Promise<void> {
    const control = this.#running.get(id);
    if (!control) throw new CommandError(404, `No control is called ${quoted(id)}. GET /api/v1/controls lists them.`);
    await control.obey(action, options, scope).finally(() => this.#stepped());
    if (action === "stop" || action === "disarm") this.#checkOff([control], id);
  }

  async emergencyStop(): Promise<void> {
    const all = [...this.#running.values()];
    for (const { machine } of all) {
      machine.bar("emergency_stop", "The emergency stop was pressed.", this.setting.clock.monotonic());
    }
    for (const control of all) control.step();
    this.#stepped();
    await Promise.all(all.map((control) => control.settled()));
    this.#checkOff(all);
  }

  /** Takes the owner's word that the relays which a control has left can do no harm. */
  forgetRelays(id: string): void {
    const left = this.#keeper.left().filter(({ control }) => control === id);
    if (!left.length) throw new CommandError(404, `No relay has been left closed by a control called ${quoted(id)}.`);
    for (const { address } of left) this.#keeper.closed.remove(address);
    this.#stepped();
    if (this.#keeper.closed.isSaved) return;
    throw new CommandError(507, "It is forgotten, but the disk has not recorded that, so a restart may bring it back.");
  }

  get isSaved(): boolean {
    return this.#memories.isSaved && this.#keeper.closed.isSaved;
  }

  notices(): CodedNotice[] {
    const message = `${UNSAVED} A restart may undo a disarming or a lockout.`;
    return this.#memories.isSafe ? [] : [{ severity: "error", code: "controls.unsaved", message }];
  }

  /** Switches everything off, since nothing will be watching it. Resolves to the switches that may still be on. */
  async stop(): Promise<string[]> {
    if (!this.#isConfigured) return [];
    const { opener } = this.#keeper;
    const deadline = this.setting.clock.monotonic() + LAST_TRIES;
    const paused = opener.pause();
    await Promise.all([...this.#running.values()].map((control) => this.#keeper.relieve(control, LEAVE_WITHIN)));
    this.#memories.save(true);
    await paused;
    this.#keeper.doubtAgain();
    opener.resume();
    this.#stepped();
    await opener.finish(deadline);
    await opener.pause();
    return this.#keeper.left().map(({ metric }) => metric);
  }

  /** A control keeps all of its memory only while it is of the same type, and works the same relay. */
  #memoryFor(config: ControlConfig): GeneratorMemory {
    const { kept } = this.#memories;
    const old = Object.hasOwn(kept, config.id) ? kept[config.id] : undefined;
    const { wiring } = this.#access.routeTo(config.switch);
    const memory = old?.memory ?? {};
    const isSame = old?.for === identityOf(config) && (old.wiring ?? wiring) === wiring;
    if (!isSame) suspend(memory, CHANGED);
    const { total, runs, rest, warm, waited, barred, forgotten } = memory as GeneratorMemory & ThermostatMemory;
    const isSameType = old?.for.startsWith(`${config.type} `);
    // A run that was under way has been ended while Skerry was down, or is about to be.
    const owed = memory.run && config.type === "generator" ? config.min_rest : rest;
    const lasting = old
      ? { total, runs, barred, forgotten, ...isSameType && { rest: owed, warm, waited } }
      : this.#newMemory(wiring);
    return (kept[config.id] = { for: identityOf(config), wiring, memory: isSame ? memory : lasting }).memory;
  }

  /** A control that has only been given another id is one that its owner believes to be armed. */
  #newMemory(wiring: string): GeneratorMemory {
    const former = Object.values(this.#memories.kept).find((kept) => kept.wiring === wiring && kept.memory.forgotten);
    if (former) {
      const { rest, warm } = former.memory as ThermostatMemory;
      return { armed: false, forgotten: true, barred: { state: "disarmed", reason: CHANGED }, rest, ...{ warm } };
    }
    return this.#isConfigured ? { barred: { state: "disarmed", reason: "It is new, and has not been armed." } } : {};
  }

  /** A file without `wiring` comes with no record of closed relays, so a run's is looked for by its name. */
  #recordRunsOfGone(configs: ControlConfig[]): void {
    for (const [control, kept] of Object.entries(this.#memories.kept)) {
      const isGone = !configs.some((config) => config.id === control && identityOf(config) === kept.for);
      if (kept.wiring || !kept.memory.run || !isGone) continue;
      const { wiring, ...route } = this.#access.routeTo(kept.for.split(" ")[1]);
      this.#keeper.closed.keep({ control, name: control, ...route });
      kept.wiring = wiring;
    }
  }

  /** A control's `switch` alarm speaks for the relays that it has left too, also once it has left the config. */
  #withLeftRelays(checks: Check[]): Check[] {
    const [left, overdue] = [this.#keeper.left(), this.#keeper.opener.overdue()];
    const ids = [...Object.keys(this.#memories.kept), ...left.map(({ control }) => control)];
    for (const control of new Set(ids.filter((id) => !this.#running.has(id)))) {
      checks.push({ id: `control.${control}.switch`, raise: false, clear: true, message: () => "" });
    }
    for (const relay of left.toReversed()) {
      const alarm = leftOnCheck(relay);
      const check = checks.find(({ id }) => id === alarm.id)!;
      Object.assign(check, overdue.some(({ address }) => address === relay.address) ? alarm : { clear: false });
    }
    return checks;
  }

  /** Throws unless these are off, and stay so. Relays that have been left count too: of one control, or of all. */
  #checkOff(controls: RunningControl[], id?: string): void {
    const unsure = [
      ...controls.filter(({ machine }) => machine.mayBeOn || !(machine.wantsOn || machine.relay.confirmed))
        .map(({ machine }) => machine.config.switch),
      ...this.#keeper.left().filter(({ control }) => (id ?? control) === control).map(({ metric }) => metric),
    ];
    const risk = this.#memories.isSafe ? "" : " The disk takes no writes, so a restart may undo this.";
    if (unsure.length) {
      const names = [...new Set(unsure)];
      const which = `${names.join(", ")} ${names.length > 1 ? "are" : "is"}`;
      throw new CommandError(504, `The command holds, but ${which} not confirmed off. Skerry goes on trying.${risk}`);
    }
    if (risk) throw new CommandError(507, `It is off.${risk}`);
  }

  #stepped(): void {
    if (this.#isConfigured) this.#keeper.review();
    this.#memories.save();
    this.setting.stepped();
  }
}
