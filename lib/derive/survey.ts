import { figuresOfPacks } from "../model/bank.ts";
import type { DeviceInfo, DeviceKind } from "../model/device.ts";
import { isInverter } from "../model/inverter.ts";
import type { Origin } from "../model/origin.ts";
import { type Doubt, type FlowSort, liveWatts, type Meter, powerOfMeter } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import type { TotalsConfig } from "./config.ts";
import type { Evidence, Sample } from "./evidence.ts";
import type { SiteMemory } from "./site_memory.ts";

/** Undefined where the site has no such value, and null where it has one that is not known just now. */
export type Measured = number | null | undefined;

/** Monitors this close in voltage are taken to be wired together. */
export const PARALLEL = 0.03;

/** A meter with what it reads now, before it is known whether it counts. */
export interface Candidate {
  /** Names it in what is remembered. */
  key: string;
  meter: Meter;
  sort: FlowSort;
  /** Undefined while it is silent. */
  sample?: Sample;
}

export interface Knowledge {
  config: TotalsConfig;
  memory: SiteMemory;
  evidence: Evidence;
  originOf(device: string): Origin;
}

/** One moment's devices and what they read, and the doubts that come up as the site's model is built from them. */
export class Survey {
  readonly doubts: Doubt[] = [];
  /** By id, so that nothing depends on the order of the config. Those that it ignores are left out. */
  readonly devices: Map<string, DeviceInfo>;
  /** By pack: all the packs of its bank. */
  #banks = new Map<string, string[]>();

  constructor(all: DeviceInfo[], public state: SiteState, readonly known: Knowledge) {
    const counted = all.filter(({ id }) => !known.config.ignore?.includes(id));
    this.devices = new Map(counted.sort((a, b) => a.id < b.id ? -1 : 1).map((device) => [device.id, device]));
  }

  ofKind(...kinds: DeviceKind[]): string[] {
    return [...this.devices.keys()].filter((id) => kinds.includes(this.kindOf(id)!));
  }

  kindOf(device: string): DeviceKind | undefined {
    const kind = this.devices.get(device)?.kind;
    const mayBeInverter = kind === "other" && !this.known.config.sources?.includes(device);
    return mayBeInverter && isInverter(kind, (quantity) => this.has(device, quantity)) ? "inverter" : kind;
  }

  /** Whether it has such a quantity at all, with a value or without. */
  has(device: string, quantity: string): boolean {
    return `${device}.${quantity}` in this.state.metrics || Boolean(this.devices.get(device)?.quantities[quantity]);
  }

  /** A power, whichever its unit. Null unless it is live. */
  watts(device: string, quantity: string): number | null {
    const value = this.read(device, quantity) ?? null;
    return value && value * (this.state.metrics[`${device}.${quantity}`].unit === "kW" ? 1000 : 1);
  }

  /** From now on, a metric has watts that were worked out just now. */
  assume(metric: string, value: number | null): void {
    const { metrics, time } = this.state;
    this.state = { ...this.state, metrics: { ...metrics, [metric]: { value, unit: "W", time, stale: false } } };
  }

  /** A device that is live and has no value for it does not measure it. One that has never spoken is `expected` to. */
  read(device: string, quantity: string, expected = false): Measured {
    const metric = this.state.metrics[`${device}.${quantity}`];
    if (!metric) {
      const quantities = this.devices.get(device)?.quantities ?? {};
      return quantities[quantity] || (expected && !Object.keys(quantities).length) ? null : undefined;
    }
    if (metric.stale) return metric.value === null && !expected ? undefined : null;
    if (typeof metric.value === "number") return metric.value;
    return expected ? null : undefined;
  }

  measures(device: string, quantity: string, expected = false): boolean {
    return this.read(device, quantity, expected) !== undefined;
  }

  /** However old. */
  last(device: string, quantity: string): number | undefined {
    const value = this.state.metrics[`${device}.${quantity}`]?.value;
    return typeof value === "number" ? value : undefined;
  }

  /** The sum of some of a device's quantities. `more` adds to its meter. */
  candidate(device: string, quantities: string[], sort: FlowSort, more: Partial<Meter> = {}): Candidate {
    const terms = [...quantities.map((quantity) => ({ metric: `${device}.${quantity}` })), ...more.terms ?? []];
    const meter = { device, ...more, terms };
    const watts = liveWatts(powerOfMeter(this.state, meter));
    const time = this.state.metrics[terms[0].metric]?.time ?? 0;
    return { key: terms[0].metric, meter, sort, sample: watts === null ? undefined : { watts, time } };
  }

  /** From now on, each of these packs reads what their bank does. So the rules for one battery hold for a bank too. */
  readAsOne(packs: string[], series: number): void {
    for (const pack of packs) this.#banks.set(pack, packs);
    const metrics = { ...this.state.metrics };
    const [live, last] = [false, true].map((old) => figuresOfPacks(this.state, { packs, series }, old));
    for (const quantity of Object.keys(live) as (keyof typeof live)[]) {
      const told = packs.flatMap((pack) => metrics[`${pack}.${quantity}`] ?? []);
      if (!told.length && last[quantity] === null) continue;
      const time = told.length ? Math.min(...told.map(({ time }) => time)) : this.state.time;
      // A bank that lacks a pack still has the quantity, and is only silent.
      const value = last[quantity] ?? told[0].value;
      const metric = { unit: told[0]?.unit ?? "", time, value, stale: live[quantity] === null };
      for (const pack of packs) metrics[`${pack}.${quantity}`] = metric;
    }
    this.state = { ...this.state, metrics };
  }

  /** The packs that are read as one with a device, or else the device alone. */
  packsWith(device: string): string[] {
    return this.#banks.get(device) ?? [device];
  }

  shareGateway(a: string, b: string): boolean {
    const [first, second] = [this.known.originOf(a), this.known.originOf(b)];
    return Boolean(first.gateway) && first.route === second.route;
  }

  atOneVoltage(a: string, b: string): boolean {
    return (voltageGap(this.last(a, "voltage"), this.last(b, "voltage")) ?? 1) <= PARALLEL;
  }

  areSeparate(...devices: string[]): boolean {
    return devices.every((id) => this.known.config.separate?.includes(id));
  }

  /** The line that adds devices to one of the config's lists. */
  lineWith(key: "ignore" | "separate" | "sources", devices: string[]): string {
    return this.lineFor({ [key]: [...new Set([...this.known.config[key] ?? [], ...devices])] });
  }

  lineFor(change: TotalsConfig): string {
    const battery = change.battery && [...new Set(change.battery.flatMap((id) => this.packsWith(id)))];
    return configLine({ ...this.known.config, ...change, ...battery && { battery } });
  }
}

/** The whole of `totals`, since a config can have that key only once. */
export function configLine(config: TotalsConfig): string {
  return `totals: ${inline(config)}`;
}

/** As YAML on one line. */
export function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.join(", ")}]`;
  if (typeof value !== "object") return String(value);
  const settings = Object.entries(value!).filter(([, one]) => one !== undefined);
  return `{ ${settings.map(([key, one]) => `${key}: ${inline(one)}`).join(", ")} }`;
}

/** Undefined while one of them is silent. */
export function together(candidates: Candidate[]): Sample | undefined {
  let [watts, time] = [0, Infinity];
  for (const { sample } of candidates) {
    if (!sample) return undefined;
    [watts, time] = [watts + sample.watts, Math.min(time, sample.time)];
  }
  return { watts, time };
}

export const devicesOf = (candidates: Candidate[]): string[] => candidates.map(({ meter }) => meter.device);
export const keyOf = (candidates: Candidate[]): string => candidates.map(({ key }) => key).join("+");

/** Devices' ids in a sentence. */
export function listed(ids: string[]): string {
  const named = ids.length > 4 ? [...ids.slice(0, 3), `${ids.length - 3} more`] : ids;
  return named.length > 1 ? `${named.slice(0, -1).join(", ")} and ${named.at(-1)}` : named[0];
}

/** How far apart two voltages are, as a share of the larger. Undefined if one is not known. */
export function voltageGap(a: number | undefined, b: number | undefined): number | undefined {
  return a && b ? Math.abs(a - b) / Math.max(a, b) : undefined;
}
