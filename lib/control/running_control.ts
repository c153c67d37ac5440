import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import * as field from "../config/fields.ts";
import { compile, type Expression } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import { hourOfDay } from "../derive/sun.ts";
import type { ControlAction, Options } from "../model/command.ts";
import { type ControlStatus, truthOf } from "../model/control.ts";
import { isMetricId, type Value } from "../model/reading.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { DAY, SECOND } from "../util/duration.ts";
import { messageOf } from "../util/errors.ts";
import { labelOf } from "../util/words.ts";
import { asControl } from "./command_log.ts";
import { conditionsOf, type ControlConfig } from "./config.ts";
import type { Gate } from "./gate.ts";
import { Generator } from "./generator.ts";
import { type Facts, type Machine, type Memory, TROUBLES } from "./machine.ts";
import type { SwitchOrder } from "./switching.ts";
import { Thermostat } from "./thermostat.ts";
import { isOn } from "./values.ts";

export interface ControlSetting {
  bus: DataBus;
  gate: Gate;
  clock: Clock;
  /** Called after every step, before its order goes out. */
  stepped(): void;
}

const UNITS: Record<string, string> = { run_time: "s", duty: "%" };

const REQUESTS = {
  generator: field.group({ for: field.optionDuration(SECOND, 7 * DAY).optional() }),
  other: field.group({ setpoint: field.number().optional() }),
};

/** Joins a control's machine to the site: gives it facts, and takes its orders to the gate. */
export class RunningControl {
  readonly machine: Machine;
  /** Why the last order to close was not confirmed. */
  failure?: string;
  #expressions = new Map<string, { text: string; expression: Expression }>();
  #facts: Facts;
  #until?: number;
  #sending?: { order: SwitchOrder; cancel: AbortController; done: Promise<void> };
  #leaving = false;
  #beats = 0;

  /** `away` is how long ago the memory was saved. */
  constructor(config: ControlConfig, memory: Memory, away: number, private setting: ControlSetting) {
    const now = setting.clock.monotonic();
    this.machine = config.type === "generator"
      ? new Generator(config, memory, now, away)
      : new Thermostat(config, memory, now);
    this.#facts = { now, time: setting.clock.now(), minute: 0, switch: undefined };
    this.configure(config);
  }

  /** A condition that has not changed keeps its memory. */
  configure(config: ControlConfig): void {
    this.machine.config = config;
    this.#expressions = new Map(
      conditionsOf(config).map(([path, text]) => {
        const old = this.#expressions.get(path.join("_"));
        return [path.join("_"), old?.text === text ? old : { text, expression: compile(text) }];
      }),
    );
    const quantities = Object.keys({ state: 0, ...this.machine.values() }).map((name) => [name, { unit: UNITS[name] }]);
    this.setting.bus.describe({
      id: config.id,
      name: this.#name,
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
    return TROUBLES.map((name) => ({
      id: `control.${id}.${name}`,
      notify,
      repeat,
      severity: troubles[name]?.severity,
      raise: Boolean(troubles[name]),
      // After a restart, what is missing is not held against it at once, and is no recovery either.
      clear: !troubles[name] && (name !== "no_data" || machine.standing.state !== "no_data"),
      message: () => `${this.#name}: ${troubles[name]!.message}`,
    }));
  }

  /** Resolves once the switch has answered, if it had to be written. Throws an InputError or a CommandError. */
  async obey(action: ControlAction, options: Options, scope: Scope): Promise<void> {
    const { machine } = this;
    const request = field.readOptions<object>(
      REQUESTS[machine.config.type === "generator" ? "generator" : "other"],
      options,
    );
    this.#observe(scope);
    this.failure = undefined;
    machine.obey(action, request, this.#facts);
    this.step();
    await this.settled();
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
      name: this.#name,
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
    return !this.machine.mayBeOn;
  }

  step(): void {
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
    const done = this.#send(order, cancel.signal).then(() => undefined, messageOf).then((problem) => {
      this.#sending = undefined;
      if (order === "on") this.failure = problem;
      machine.done(problem?.replace(/^\S+: /, ""));
      this.step();
    });
    this.#sending = { order, cancel, done };
  }

  #observe(scope: Scope): void {
    const values = [...this.#expressions].map(([name, { expression }]) => {
      const value = expression(scope);
      return [name, name !== "input" ? truthOf(value) : typeof value === "number" ? value : undefined];
    });
    this.#facts = {
      ...Object.fromEntries(values),
      minute: Math.round(60 * hourOfDay(scope.now, scope.timezone)),
      switch: this.#isOn(scope.value(this.machine.config.switch)),
    };
    this.step();
  }

  get #name(): string {
    return this.machine.config.name ?? labelOf(this.machine.config.id);
  }

  #isOn(value: Value): boolean | undefined {
    return isOn(value, this.setting.gate.formOf(this.machine.config.switch));
  }

  async #send(order: SwitchOrder, signal: AbortSignal): Promise<void> {
    const { gate } = this.setting;
    const { id, switch: metric, heartbeat } = this.machine.config;
    const who = asControl(id);
    if (order !== "off" && heartbeat?.metric) {
      await gate.write({
        who,
        signal,
        metric: heartbeat.metric,
        value: heartbeat.value ?? ++this.#beats % 2,
        purpose: "watchdog",
      });
      if (order === "beat") return;
    }
    const purpose = order === "on" ? undefined : order === "off" ? order : "heartbeat";
    const held = await gate.write({ who, signal, metric, value: order !== "off", purpose });
    this.#facts.switch = this.#isOn(held);
  }
}
