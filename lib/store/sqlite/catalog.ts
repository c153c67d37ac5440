import type { DeviceInfo, DeviceKind, QuantityInfo } from "../../model/device.ts";
import { withPresentKind } from "../../model/earlier_kinds.ts";
import { standardUnit } from "../../model/quantities.ts";
import { checkNewMetrics, MAX_METRICS_PER_SITE, type Reading } from "../../model/reading.ts";
import { Refusal } from "../../util/errors.ts";
import { exists, writeAtomically } from "../../util/files.ts";
import { COUNTER_RULES, type EnergyRole, energyRole } from "../energy/role.ts";
import { converting, type Era, firstUnit, lastUnit, type UnitHistory } from "./eras.ts";
import { CATALOG_KEY } from "./keys.ts";
import { FORMAT_VERSION, type Records } from "./records.ts";

export interface StoredDevice {
  number: number;
  id: string;
  name: string;
  kind: DeviceKind;
  metrics: Map<string, Metric>;
}

export interface Metric extends UnitHistory {
  number: number;
  id: string;
  quantity: string;
  device: StoredDevice;
  /** The energy role under which the ledger was written. When `info` implies another, the ledger is rebuilt. */
  booked: string;
  /** No source has described it, so its unit is only what its name implies. */
  implied?: boolean;
  /** The metric that has this name's values up to the end of `era`, when they measured something else. */
  former?: { number: number; era: Era };
  /** For a counter whose source did not say when its unit changed: by this second it had, and it last stood at `level`. */
  undated?: { by: number; level: number };
  /** Only imports have told of it, so it goes with the last of them. */
  imported?: boolean;
  site: { timezone?: string };
}

type Past = Partial<Pick<Metric, "eras" | "implied" | "lapsedUnit" | "former" | "undated" | "imported">>;

/** The version of what the catalog holds beyond the first release's, which that release passes over. */
const REVISION = 2;
/** Begins the id of a device that was merged into another. No real id can. */
const MERGED = "~";
/** The device that keeps the numbers of metrics which have been taken back. */
const DROPPED = `${MERGED}dropped`;

interface Saved {
  version: number;
  revision?: number;
  timezone?: string;
  devices: [id: string, name: string, kind: DeviceKind][];
  metrics: [device: number, quantity: string, info: QuantityInfo, booked: string, past?: Past][];
}

/** Where the spare copy of a file's catalog is. Without names no block means anything, so they are kept twice. */
export function spareCatalogPath(path: string): string {
  return path.replace(/\.db$/, "") + ".names.json";
}

/** The numbers under which devices and metrics are stored. A number that a record may have is never reused. */
export class Catalog {
  readonly devices: StoredDevice[] = [];
  readonly metrics: Metric[] = [];
  #devicesById = new Map<string, StoredDevice>();
  #metricsById = new Map<string, Metric>();
  #site: Metric["site"] = {};
  #unsaved = false;

  static load(records: Records): Catalog {
    const catalog = new Catalog(records.getJson<Saved>(CATALOG_KEY));
    catalog.#unsaved = !exists(spareCatalogPath(records.path));
    return catalog;
  }

  /** The catalog of a damaged file: the spare, or failing that the record `found` in the file itself. */
  static recover(path: string, found: () => Uint8Array | undefined): Catalog {
    let saved: Saved | undefined;
    try {
      saved = JSON.parse(Deno.readTextFileSync(spareCatalogPath(path)));
    } catch {
      const payload = found();
      saved = payload && JSON.parse(new TextDecoder().decode(payload));
    }
    const catalog = new Catalog(saved);
    catalog.#unsaved = true;
    return catalog;
  }

  private constructor(saved?: Saved) {
    if (saved?.revision! > REVISION) {
      throw new Refusal(`The history's catalog has revision ${saved!.revision}, from a later Skerry. Upgrade Skerry.`);
    }
    this.#site.timezone = saved?.timezone;
    for (const [id, name, kind] of saved?.devices ?? []) Object.assign(this.device(id), { name, kind });
    for (const [device, quantity, info, booked, past] of saved?.metrics ?? []) {
      Object.assign(this.metric(this.devices[device], quantity, info), { booked }, past);
    }
  }

  find(metricId: string): Metric | undefined {
    return this.#metricsById.get(metricId);
  }

  findDevice(id: string): StoredDevice | undefined {
    return this.#devicesById.get(id);
  }

  /** Finds a device, or adds it. */
  device(id: string): StoredDevice {
    let device = this.#devicesById.get(id);
    if (!device) {
      device = { number: this.devices.length, id, name: id, kind: "other", metrics: new Map() };
      this.devices.push(device);
      this.#devicesById.set(id, device);
      this.#unsaved = true;
    }
    return device;
  }

  /** Finds a metric, or adds it with `info`, by default the unit that its name implies. */
  metric(device: StoredDevice, quantity: string, info?: QuantityInfo): Metric {
    let metric = device.metrics.get(quantity);
    if (!metric) {
      const implied = info ? undefined : true;
      info ??= { unit: standardUnit(quantity) || undefined };
      const id = `${device.id}.${quantity}`;
      metric = {
        number: this.metrics.length,
        id,
        quantity,
        device,
        info,
        booked: "",
        eras: [],
        implied,
        site: this.#site,
      };
      metric.booked = bookingOf(metric);
      this.metrics.push(metric);
      device.metrics.set(quantity, metric);
      this.#metricsById.set(id, metric);
      this.#unsaved = true;
    }
    return metric;
  }

  /** Throws if these readings would take the site past its limit of metrics. */
  checkRoomFor(readings: Reading[]): void {
    const taken = this.metrics.length - (this.findDevice(DROPPED)?.metrics.size ?? 0);
    checkNewMetrics(readings, MAX_METRICS_PER_SITE - taken, (id) => this.findDevice(id)?.metrics);
  }

  describe({ id, name, kind, quantities }: DeviceInfo): void {
    const device = this.device(id);
    this.#unsaved ||= device.name !== name || device.kind !== kind;
    Object.assign(device, { name, kind });
    for (const [quantity, { earlier: _, ...info }] of Object.entries(quantities)) {
      const metric = this.metric(device, quantity, info);
      this.#unsaved ||= Boolean(metric.implied) || JSON.stringify(metric.info) !== JSON.stringify(info);
      const lapsedUnit = info.unit || metric.implied ? undefined : lastUnit(metric) || undefined;
      Object.assign(metric, { info, lapsedUnit, implied: undefined });
    }
  }

  markMeasured(metric: Metric): void {
    this.#unsaved ||= Boolean(metric.imported);
    metric.imported = undefined;
  }

  restoreInfo(metric: Metric, info: QuantityInfo, implied?: boolean): void {
    Object.assign(metric, { info, implied });
    this.#unsaved = true;
  }

  /** Removes those of these metrics that only imports told of, and devices left with none. They must hold nothing. */
  dropImported(numbers: number[]): void {
    const dropped = numbers.map((number) => this.metrics[number]).filter((metric) => metric?.imported);
    const devices = [...new Set(dropped.map(({ device }) => device))].sort((a, b) => b.number - a.number);
    for (const metric of dropped.sort((a, b) => b.number - a.number)) {
      metric.device.metrics.delete(metric.quantity);
      this.#metricsById.delete(metric.id);
      this.#unsaved = true;
      if (metric === this.metrics.at(-1)) this.metrics.pop();
      else {
        const [device, quantity] = [this.device(DROPPED), String(metric.number)];
        Object.assign(metric, {
          device,
          quantity,
          id: `${DROPPED}.${quantity}`,
          info: {},
          booked: "",
          imported: undefined,
        });
        device.metrics.set(quantity, metric);
      }
    }
    for (const device of devices.filter(({ metrics }) => !metrics.size)) {
      if (device === this.devices.at(-1)) this.#devicesById.delete(this.devices.pop()!.id);
      else this.retire(device);
    }
  }

  setTimezone(timezone: string): void {
    this.#unsaved ||= this.#site.timezone !== timezone;
    this.#site.timezone = timezone;
  }

  setEras(metric: Metric, eras: Era[], undated?: Metric["undated"]): void {
    Object.assign(metric, { eras, undated });
    this.#unsaved = true;
  }

  /** Gives a metric and all that it holds another name, and returns a new one that takes its name after `era`. */
  setAside(metric: Metric, name: string, era: Era): Metric {
    const { device, quantity } = metric;
    device.metrics.delete(quantity);
    Object.assign(metric, { quantity: name, id: `${device.id}.${name}`, info: { unit: era.unit, wraps: era.wraps } });
    device.metrics.set(name, metric);
    this.#metricsById.set(metric.id, metric);
    return Object.assign(this.metric(device, quantity, {}), { former: { number: metric.number, era } });
  }

  /** Gives a device an id that no other has. */
  rename(device: StoredDevice, id: string): void {
    this.#devicesById.delete(device.id);
    this.#devicesById.set(id, device);
    for (const metric of device.metrics.values()) {
      this.#metricsById.delete(metric.id);
      this.#metricsById.set(metric.id = `${id}.${metric.quantity}`, metric);
    }
    Object.assign(device, { id, name: device.name === device.id ? id : device.name });
    this.#unsaved = true;
  }

  /** Frees the id of a device that holds nothing any more. Its numbers stay taken. */
  retire(device: StoredDevice): void {
    this.rename(device, `${MERGED}${device.number}`);
  }

  list(): DeviceInfo[] {
    const infoOf = ({ info, eras }: Metric) => eras.length ? { ...info, earlier: eras } : info;
    return this.devices.filter(({ id }) => !id.startsWith(MERGED)).map(({ id, name, kind, metrics }) => {
      const quantities = Object.fromEntries([...metrics].map(([quantity, metric]) => [quantity, infoOf(metric)]));
      return withPresentKind({ id, name, kind, quantities });
    });
  }

  /** A metric whose ledger no longer fits its unit. */
  wronglyBooked(): Metric | undefined {
    return this.metrics.find((metric) => !this.isBooked(metric));
  }

  isBooked(metric: Metric): boolean {
    return isBooked(metric);
  }

  markBooked(metric: Metric, info: QuantityInfo, booking = bookingOf({ ...metric, info })): void {
    metric.booked = booking;
    this.#unsaved = true;
  }

  /** Runs `work` in a transaction that also saves whatever changed here. */
  saveWith(records: Records, work: () => void = () => {}): void {
    records.transaction(() => {
      work();
      if (!this.#unsaved) return;
      const saved: Saved = {
        version: FORMAT_VERSION,
        revision: REVISION,
        timezone: this.#site.timezone,
        devices: this.devices.map(({ id, name, kind }) => [id, name, kind]),
        metrics: this.metrics.map(
          ({ device, quantity, info, booked, eras, implied, lapsedUnit, former, undated, imported }) => {
            const past = { eras: eras.length ? eras : undefined, implied, lapsedUnit, former, undated, imported };
            return [
              device.number,
              quantity,
              info,
              booked,
              ...Object.values(past).some(Boolean) ? [past] as const : [] as const,
            ];
          },
        ),
      };
      records.putJson(CATALOG_KEY, saved);
      writeAtomically(spareCatalogPath(records.path), JSON.stringify(saved));
    });
    this.#unsaved = false;
  }
}

/** How a metric takes part in energy totals, with its values in its first unit. */
export function roleOf(metric: Metric): EnergyRole | undefined {
  const { quantity, info, eras, site } = metric;
  if (!info.unit) return undefined;
  const unit = firstUnit(metric);
  const role = energyRole(quantity, { ...info, unit });
  if (role?.type !== "counter") return role;
  const wrapsOf = ({ wraps, unit: own = unit }: QuantityInfo) => wraps && converting(own, unit)(wraps);
  const earlier = eras.map((era) => ({ until: era.until, wraps: wrapsOf(era) }));
  return { ...role, wraps: wrapsOf(info), earlier, timezone: role.daily ? site.timezone : undefined };
}

/** All that a metric's ledger depends on besides its values. A new era changes nothing that is stored, and not this. */
export function bookingOf(metric: Metric): string {
  const role = roleOf(metric);
  if (role?.type !== "counter") return Object.values(role ?? {}).join(" ");
  const { wraps } = role.earlier?.[0] ?? role;
  return ["counter", role.kwh, role.daily, wraps, role.timezone, `rules ${COUNTER_RULES}`].join(" ");
}

export function isBooked(metric: Metric): boolean {
  return metric.booked === bookingOf(metric);
}
