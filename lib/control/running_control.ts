import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import * as field from "../fields/fields.ts";
import { compile, type Expression } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import { CommandError, type ControlAction, type Options } from "../model/command.ts";
import { type ControlStatus, truthOf } from "../model/control.ts";
import { isMetricId, type Value } from "../model/reading.ts";
import { isFaultCode } from "../model/temperature.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { HOUR, MINUTE, SECOND } from "../util/duration.ts";
import { messageOf } from "../util/errors.ts";
import { scheduleTime } from "../util/time_of_day.ts";
import { labelOf } from "../util/words.ts";
import { asControl } from "./command_log.ts";
import { COMMAND_OPTIONS } from "./command_options.ts";
import { conditionsOf, type ControlConfig } from "./config.ts";
import { type Gate, wasSent } from "./gate.ts";
import { Generator } from "./generator.ts";
import { type Facts, type Machine, type Memory, TROUBLES } from "./machine.ts";
import type { SwitchOrder } from "./switching.ts";
import { Thermostat } from "./thermostat.ts";
import { canOpen, isOn } from "./values.ts";

export interface ControlSetting {
  bus: DataBus;
  gate: Gate;
  clock: Clock;
  /** Called after every step, before its order goes out. */
  stepped(): void;
}

const UNITS: Record<string, string> = { run_time: "s", duty: "%" };

/** Joins a control's machine to the site: gives it facts, and takes its orders to the gate. */
export class RunningControl {
  readonly machine: Machine;
  name = "";
  /** Why the last order to close was not confirmed. */
  failure?: string;
  /** Whether its switch has a live value under the config in force. */
  isReadable = false;
  /** Puts its relay on record, before it closes. Returns whether that is on disk. */
  reserve: () => boolean = () => true;
  #expressions = new Map<string, { text: string; expression: Expression }>();
  #facts: Facts;
  #until?: number;
  #sending?: { order: SwitchOrder; cancel: AbortController; done: Promise<void> };
  #leaving = false;
  /** It has left. Its switch's name may by now lead to another relay. */
  #gone = false;
  #schedule = { key: "", minute: 0, hourAgo: 0 };
  #beats = 0;
  #alarmIds: string[];

  /** `away` is how long ago the memory was saved. */
  constructor(config: ControlConfig, memory: Memory, away: number, private setting: ControlSetting) {
    const now = setting.clock.monotonic();
    this.machine = config.type === "generator"
      ? new Generator(config, memory, now, away)
      : new Thermostat(config, memory, now);
    this.#facts = { now, time: setting.clock.now(), minute: 0, switch: undefined };
    this.#alarmIds = TROUBLES.map((name) => `control.${config.id}.${name}`);
    this.machine.beforeClosing = () => this.#hindrance();
    this.configure(config);
  }

  /** A condition that has not changed keeps its memory. */
  configure(config: ControlConfig): void {
    this.machine.config = config;
    [this.name, this.isReadable] = [config.name ?? labelOf(config.id), false];
    this.#expressions = new Map(
      conditionsOf(config).map(([path, text]) => {
        const old = this.#expressions.get(path.join("_"));
        return [path.join("_"), old?.text === text ? old : { text, expression: compile(text) }];
      }),
    );
    const quantities = Object.keys({ state: 0, ...this.machine.values() }).map((name) => [name, { unit: UNITS[name] }]);
    this.setting.bus.describe({
      id: config.id,
      name: this.name,
      kind: "other",
      interval: SECOND,
      quantities: Object.fromEntries(quantities),
    });
  }

  /** To be called once a second. */
  look(scope: Scope): Check[] {
    const { machine, setting: { bus } } = this;
    const { id, notify, repeat } = machine.config;
    this.#observe(scope);
    bus.publish({ device: id, time: scope.now, values: { state: machine.standing.state, ...machine.values() } });
    const troubles = machine.troubles(this.#facts);
    return TROUBLES.map((name, n) => ({
      id: this.#alarmIds[n],
      notify,
      repeat,
      severity: troubles[name]?.severity,
      raise: Boolean(troubles[name]),
      clear: !troubles[name] && machine.isOver(name),
      restate: troubles[name]?.restate,
      message: () => `${this.name}: ${troubles[name]!.message}`,
    }));
  }

  /** Resolves once the switch has answered, if it had to be written. Throws an InputError or a CommandError. */
  async obey(action: ControlAction, options: Options, scope: Scope): Promise<void> {
    const { machine } = this;
    const request = field.readOptions<object>(
      COMMAND_OPTIONS[machine.config.type === "generator" ? "generator" : "other"],
      options,
    );
    this.#observe(scope);
    this.failure = undefined;
    machine.obey(action, request, this.#facts);
    this.step();
    await this.settled();
    if (action !== "start") return;
    const isIdle = machine.config.type === "generator" && !machine.wantsOn;
    if (this.failure || isIdle) machine.cancelStart();
    if (this.failure) throw new CommandError(502, this.failure);
    if (isIdle) throw new CommandError(409, `It has not started. ${machine.standing.reason}`);
  }

  /** Waits for the order under way, and for one that follows from it. */
  async settled(): Promise<void> {
    await this.#sending?.done;
    await this.#sending?.done;
  }

  status(): ControlStatus {
    const { config, memory, standing: { state, reason } } = this.machine;
    const { id, type } = config;
    const profile = "profile" in config && config.profile ? true : undefined;
    return {
      id,
      type,
      name: this.name,
      switch: config.switch,
      armed: Boolean(memory.armed),
      state,
      reason,
      until: this.#until,
      profile,
      input: "input" in config && isMetricId(config.input) ? config.input : undefined,
    };
  }

  /** Switches it off for good, and resolves to whether that is certain. */
  async leave(patience: number): Promise<boolean> {
    this.#leaving = true;
    this.step();
    const waited = new AbortController();
    await Promise.race([this.settled(), sleep(this.setting.clock, patience, waited.signal)]);
    waited.abort();
    this.#gone = true;
    return !this.machine.mayBeOn;
  }

  step(): void {
    if (this.#gone) return;
    const { machine, setting: { clock, stepped } } = this;
    const facts = Object.assign(this.#facts, { now: clock.monotonic(), time: clock.now() });
    const order = this.#leaving ? machine.leave(facts) : machine.step(facts);
    const { left } = machine.standing;
    const until = left === undefined ? undefined : Math.round(facts.time + left);
    // Held steady, or it would be news to every page and to the link each second.
    if (!(Math.abs(until! - this.#until!) < 3 * SECOND)) this.#until = until;
    if (!machine.wantsOn && this.#sending?.order !== "off") this.#sending?.cancel.abort();
    // A run is on disk before its relay closes. An `off` does not wait for a slow card.
    if (order !== "off") stepped();
    if (!order) return;
    const cancel = new AbortController();
    const done = this.#send(order, cancel.signal).then(({ problem, sent }) => {
      this.#sending = undefined;
      if (order === "on") this.failure = problem;
      machine.done(problem?.replace(/^\S+: /, ""), sent);
      this.step();
    });
    this.#sending = { order, cancel, done };
  }

  #observe(scope: Scope): void {
    const { config } = this.machine;
    const key = `${Math.floor(scope.now / MINUTE)} ${scope.timezone}`;
    if (key !== this.#schedule.key) {
      const [minute, hourAgo] = [scope.now, scope.now - HOUR].map((time) => scheduleTime(time, scope.timezone).minute);
      this.#schedule = { key, minute, hourAgo };
    }
    const { minute, hourAgo } = this.#schedule;
    const facts: Facts = {
      now: scope.monotonic,
      time: scope.now,
      minute,
      hourAgo,
      switch: this.#isOn(scope.value(config.switch)),
    };
    facts.isFading = this.setting.gate.portOf(config.switch)?.isFading?.();
    for (const [name, { expression }] of this.#expressions) {
      const value = expression(scope);
      if (name !== "input") facts[name as "start"] = truthOf(value);
      // A thermostat's input may have a name and a unit that do not show it to be a temperature.
      else if (typeof value === "number" && !(config.type === "thermostat" && isFaultCode(value))) facts.input = value;
    }
    [this.#facts, this.isReadable] = [facts, facts.switch !== undefined];
    this.step();
  }

  #isOn(value: Value): boolean | undefined {
    // Only the owner's own words need the form, which is costly to ask for every second.
    if (value === null) return undefined;
    return truthOf(value) ?? isOn(value, this.setting.gate.formOf(this.machine.config.switch));
  }

  #hindrance(): string | undefined {
    const form = this.setting.gate.formOf(this.machine.config.switch);
    if (form && !canOpen(form)) return "It does not switch on, since its switch takes no value that means off.";
    if (!this.reserve()) return "It does not switch on while Skerry cannot write to its disk. Is that full?";
  }

  /** `sent` is false if the switch itself was certainly not written. */
  async #send(order: SwitchOrder, signal: AbortSignal): Promise<{ problem?: string; sent: boolean }> {
    const { gate } = this.setting;
    const { id, switch: metric, heartbeat } = this.machine.config;
    const who = asControl(id);
    const isClosing = this.machine.wantsOn;
    let sent = false;
    try {
      if ((order === "on" || order === "beat") && heartbeat?.metric) {
        const value = heartbeat.value ?? ++this.#beats % 2;
        await gate.write({ who, signal, metric: heartbeat.metric, value, purpose: "watchdog" });
        if (order === "beat") return { sent };
      }
      const purpose = order === "on" ? undefined : order === "off" ? order : "heartbeat";
      sent = true;
      const unanswered = () => this.machine.relay.unanswered();
      const held = await gate.write({ who, signal, metric, value: isClosing, purpose, unanswered });
      this.#facts.switch = this.#isOn(held);
      return { sent };
    } catch (error) {
      return { problem: messageOf(error), sent: sent && (!(error instanceof CommandError) || wasSent(error.status)) };
    }
  }
}
