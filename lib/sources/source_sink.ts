import type { DeviceInfo } from "../model/device.ts";
import type { Clock } from "../util/clock.ts";
import { FaultLog, type Log } from "../util/log.ts";
import type { Sink } from "./source.ts";

/** Stands between one source and the bus: logs its faults, and keeps it from writing into another source's device. */
export class SourceSink implements Sink {
  #faults = new Map<string, FaultLog>();
  #refused = new Set<string>();
  #described = new Map<string, DeviceInfo>();
  #renamed?: { from: string; to: string };
  #kept?: Map<string, DeviceInfo["quantities"]>;

  /**
   * `owners` holds, for the whole site, the source that each device id belongs to. A source that connects only every
   * `visit` has that as its devices' interval, so that their values last in between.
   */
  constructor(
    private source: string,
    private owners: Map<string, string>,
    private bus: Sink,
    private clock: Clock,
    private log: Log,
    private visit?: number,
  ) {}

  describe: Sink["describe"] = (device) => {
    const { id, address } = device;
    const owner = this.owners.getOrInsert(id, this.source);
    if (owner !== this.source) {
      if (!this.#refused.has(id)) {
        this.log(`${this.source}: its device ${id} is left out, since "${owner}" has that id.`);
      }
      return void this.#refused.add(id);
    }
    this.#faults.getOrInsertComputed(id, () => new FaultLog(address ? `${id} (${address})` : id, this.log, this.clock));
    if (this.#kept?.has(id)) device = { ...device, quantities: { ...this.#kept.get(id), ...device.quantities } };
    this.#described.set(id, device);
    this.bus.describe({ ...device, name: this.#nameOf(device), ...this.visit && { interval: this.visit } });
  };

  /** Gives its devices a new name of the source's, which goes on using the one that it started with. */
  rename(from: string, to: string): void {
    this.#renamed = { from: this.#renamed?.from ?? from, to };
    for (const [id, device] of this.#described) if (this.#faults.has(id)) this.describe(device);
  }

  #nameOf({ id, name }: DeviceInfo): string {
    if (!this.#renamed) return name;
    const { from, to } = this.#renamed;
    return id === this.source ? to : name.startsWith(`${from} `) ? to + name.slice(from.length) : name;
  }

  /** For a source that is about to start again, and that would announce its devices as if they had nothing yet. */
  keepQuantities(): void {
    this.#kept = new Map(this.#described.values().map(({ id, quantities }) => [id, quantities]));
  }

  passOver: Sink["passOver"] = (reading) => {
    if (this.#faults.has(reading.device)) this.bus.passOver?.(reading);
  };

  publish: Sink["publish"] = (reading, warning) => {
    if (!this.#faults.has(reading.device)) return;
    this.#faults.get(reading.device)!.recovered();
    this.bus.publish(reading, warning);
  };

  fail: Sink["fail"] = (device, reason, certain) => {
    if (!this.#faults.has(device)) return;
    this.#faults.get(device)!.failed(reason);
    this.bus.fail(device, reason, certain);
  };

  asleep(device: string, reason: string): void {
    if (!this.bus.asleep) this.fail(device, reason, true);
    else if (this.#faults.has(device)) this.bus.asleep(device, reason);
  }

  retire(device: string): void {
    this.#described.delete(device);
    this.#kept?.delete(device);
    this.#faults.get(device)?.recovered();
    if (this.#faults.delete(device)) this.bus.retire(device);
  }

  retireAll(): void {
    for (const [device, owner] of this.owners) {
      if (owner !== this.source) continue;
      if (this.#faults.delete(device)) this.bus.retire(device);
      this.owners.delete(device);
    }
  }
}
