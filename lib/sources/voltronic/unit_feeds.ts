import { formatEndpoint } from "../../transport/endpoint.ts";
import { DeviceFeed } from "../device_feed.ts";
import { Identities } from "../identities.ts";
import type { SourceContext } from "../source.ts";
import { MAX_UNITS, type VoltronicConfig } from "./config.ts";
import { UNITS } from "./quantities.ts";
import type { Values } from "./values.ts";

/** `isGuess` marks a unit that got the first name while the one on the cable could not be told from the others. */
type Named = { key: string; isGuess?: 1 };

/**
 * The devices of one source. A unit of a set keeps its name by its key. Those that were there before are described at
 * once, so that totals miss them.
 */
export class UnitFeeds {
  #feeds = new Map<string, DeviceFeed>();
  #identities: Identities;
  #kind: string;

  constructor(private config: VoltronicConfig, private interval: number, private context: SourceContext) {
    this.#identities = context.identities ?? new Identities();
    this.#kind = `units ${config.id}`;
    if (config.units === 1) this.forgetAll();
    for (const device of [config.id, ...this.#names.values()]) this.of(device);
  }

  get all(): DeviceFeed[] {
    return [...this.#feeds.values()];
  }

  /** By key. */
  get #names(): Map<string, string> {
    return new Map([...this.#identities.all<Named>(this.#kind)].map(([device, { key }]) => [key, device]));
  }

  nameOf(key: string | undefined): string | undefined {
    return this.#names.get(key!);
  }

  of(device: string): DeviceFeed {
    const { id, name, connect } = this.config;
    return this.#feeds.getOrInsertComputed(device, () =>
      new DeviceFeed({
        id: device,
        name: name && name + device.slice(id.length).replace("_", " "),
        kind: "inverter",
        address: formatEndpoint(connect),
        interval: this.interval,
        // A round takes as long as the units do, and settings are not asked for in each.
        irregular: true,
      }, this.context));
  }

  publish(device: string, values: Values, warning?: string): void {
    const switches = Object.entries(this.config.switches ?? {}).filter(([, { setting }]) => setting in values)
      .map(([name, { setting, on }]) => [name, values[setting] === on ? "on" : "off"]);
    const all = { ...values, ...Object.fromEntries(switches) };
    this.of(device).publish({ kind: "inverter", values: all, units: UNITS }, warning);
  }

  /** Names the units that are there. A new one on the cable replaces the first, if that has gone. */
  enrol(present: string[], ownKey: string | undefined): void {
    const { id, units = Infinity } = this.config;
    const first = this.#identities.all<Named>(this.#kind).get(id);
    if (ownKey && first?.isGuess) {
      this.forget(first.key);
      this.forget(ownKey);
    }
    const isNewOnCable = ownKey !== undefined && !this.nameOf(ownKey);
    for (const [key, device] of this.#names) {
      if (!present.includes(key) && (present.length >= units || (isNewOnCable && device === id))) this.forget(key);
    }
    for (const key of present.toSorted((a, b) => Number(b === ownKey) - Number(a === ownKey))) {
      if (this.nameOf(key)) continue;
      const taken = [...this.#names.values()];
      // There is room for a whole set to have been replaced.
      const device = Array.from({ length: 2 * MAX_UNITS }, (_, i) => i ? `${id}_${i + 1}` : id)
        .find((name) => !taken.includes(name));
      if (!device) return;
      this.#identities.set(this.#kind, device, { key, ...device === id && !ownKey && { isGuess: 1 } });
      this.of(device);
    }
  }

  forget(key: string): void {
    const device = this.nameOf(key);
    if (!device) return;
    this.#identities.set(this.#kind, device, undefined);
    if (device === this.config.id) return;
    this.#feeds.get(device)?.retire();
    this.#feeds.delete(device);
  }

  forgetAll(): void {
    for (const key of this.#names.keys()) this.forget(key);
  }
}
