import type { DataBus } from "../bus/data_bus.ts";
import { CommandError } from "../model/command.ts";
import type { Writable } from "../model/control.ts";
import { splitMetric, type Value } from "../model/reading.ts";
import { checkInTime, notSent, type Port, type PortForm } from "../sources/port.ts";
import type { Clock } from "../util/clock.ts";
import { formatDuration, MINUTE, SECOND } from "../util/duration.ts";
import { InputError, messageOf } from "../util/errors.ts";
import { takingTurns } from "../util/in_turn.ts";
import type { CommandLog } from "./command_log.ts";
import type { Rate, WriteRule } from "./config.ts";
import { unwritable } from "./unwritable.ts";
import { checked, confirms, narrowed } from "./values.ts";

/** A command that has not been sent this long after it was given is dropped. */
const SEND_WITHIN = 5 * SECOND;
const DEFAULT_RATE: Rate = { count: 30, per: MINUTE };
const MAX_WAITING = 20;

export interface Order {
  metric: string;
  value: unknown;
  who: string;
  /**
   * The rate holds back none of these. A control's `off` waits its turn however long, and a heartbeat is logged only if
   * it fails. A `watchdog` may count down, so any answer confirms it.
   */
  purpose?: "off" | "heartbeat" | "watchdog";
  /** Aborts if it is no longer wanted. */
  signal?: AbortSignal;
  /** Throws to refuse it. Called when it is given, and again in its turn. */
  check?(): void;
  /** For opening a relay that the config in force may not know: the way to it. No rule applies. */
  through?: Port;
  /** It has failed before, so only its success is logged. */
  again?: boolean;
  /** Called if it may yet arrive, although the device holds the value. */
  unanswered?(): void;
}

export interface GateSetting {
  bus: DataBus;
  portOf(device: string): Port | undefined;
  log: CommandLog;
  clock: Clock;
}

/** Whether a command that has failed with this status may have reached its device. */
export function wasSent(status: number): boolean {
  return status === 502 || status === 504;
}

/** The one way to a device, for the page, the API, MQTT and controls. */
export class Gate {
  rules: Record<string, WriteRule> = {};
  #lines = new Map<string, { inTurn: ReturnType<typeof takingTurns>; waiting: number }>();
  /** When each metric was last written, on the monotonic clock. */
  #written = new Map<string, number[]>();

  constructor(private setting: GateSetting) {}

  portOf(metric: string): Port | undefined {
    return this.setting.portOf(splitMetric(metric)[0]);
  }

  formOf(metric: string): PortForm | undefined {
    const [device, quantity] = splitMetric(metric);
    return this.setting.portOf(device)?.form(device, quantity);
  }

  /** Those whose device has said what they take. */
  list(): Writable[] {
    return Object.entries(this.rules).flatMap(([metric, rule]) => {
      const form = this.formOf(metric);
      return form ? [{ metric, label: rule.label, ...narrowed(form, rule) }] : [];
    });
  }

  /** Resolves to the value, as it was read back. Rejects with a CommandError. */
  async write(order: Order): Promise<Value> {
    const { metric, value, who, purpose } = order;
    const entry = {
      who,
      what: `set ${metric} to ${typeof value === "boolean" ? value ? "on" : "off" : JSON.stringify(value)}`,
    };
    try {
      const held = await this.#pass(order);
      if (purpose !== "heartbeat" && purpose !== "watchdog") this.setting.log.add({ ...entry, outcome: "done" });
      return held;
    } catch (error) {
      const status = error instanceof CommandError ? error.status : error instanceof InputError ? 400 : 504;
      const outcome = wasSent(status) ? "failed" : "refused";
      if (!order.again) this.setting.log.add({ ...entry, outcome, detail: messageOf(error) });
      throw new CommandError(status, `${metric}: ${messageOf(error)}`);
    }
  }

  async #pass({ metric, value: given, purpose, signal, check, through, unanswered }: Order): Promise<Value> {
    const { bus, portOf, clock } = this.setting;
    const [device, quantity] = splitMetric(metric);
    const rule = through ? {} : Object.hasOwn(this.rules, metric) ? this.rules[metric] : undefined;
    if (!rule) throw unwritable(metric, bus);
    check?.();
    const port = through ?? portOf(device);
    const form = port?.form(device, quantity);
    if (!port || !form) throw notSent("Its device has not been found, or has no such setting");
    const value = checked(given, form, purpose === "off" ? {} : rule);

    const line = this.#lines.getOrInsertComputed(device, () => ({ inTurn: takingTurns(), waiting: 0 }));
    if (line.waiting >= MAX_WAITING && !purpose) throw new CommandError(429, "Too many commands wait for this device.");
    const refund = purpose ? undefined : this.#spend(metric, rule.rate ?? port.rate ?? DEFAULT_RATE);
    const late = new AbortController();
    const giveUp = () => late.abort();
    const cancel = purpose === "off" ? undefined : clock.after(port.sendWithin ?? SEND_WITHIN, giveUp);
    signal?.addEventListener("abort", giveUp);
    if (signal?.aborted) giveUp();
    line.waiting++;
    try {
      const held = await line.inTurn(() => {
        const write = {
          device,
          quantity,
          value,
          signal: late.signal,
          anyAnswer: purpose === "watchdog",
          opening: purpose === "off",
          repeating: purpose === "heartbeat",
          unanswered,
        };
        checkInTime(write);
        check?.();
        // The config may have changed while this waited.
        if (!through && JSON.stringify(this.rules[metric]) !== JSON.stringify(rule)) {
          throw notSent("The config has changed");
        }
        return port.write(write);
      });
      // The name may by now be another relay's.
      if (!through && portOf(device) === port) {
        bus.publishDerived({ device, time: clock.now(), values: { [quantity]: held } });
      }
      if (purpose === "watchdog" || confirms(held, value)) return held;
      throw new CommandError(502, `It was sent, but the device holds ${JSON.stringify(held)}.`);
    } catch (error) {
      if (error instanceof InputError || (error instanceof CommandError && error.status === 503)) refund?.();
      throw error;
    } finally {
      line.waiting--;
      cancel?.();
      signal?.removeEventListener("abort", giveUp);
    }
  }

  /** Returns a function that takes it back, for a command that was never sent. */
  #spend(metric: string, { count, per }: Rate): () => void {
    const now = this.setting.clock.monotonic();
    const recent = (this.#written.get(metric) ?? []).filter((time) => now - time < per);
    if (recent.length >= count) {
      const wait = formatDuration(Math.max(SECOND, recent.at(-count)! + per - now));
      throw new CommandError(429, `Its limit is ${count} in ${formatDuration(per)}. Try again in ${wait}.`);
    }
    this.#written.set(metric, [...recent, now]);
    return () => {
      const times = this.#written.get(metric)!;
      if (times.includes(now)) times.splice(times.indexOf(now), 1);
    };
  }
}
