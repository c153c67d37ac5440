import type { Alarm } from "../model/alarm.ts";
import type { ControlPanel } from "../model/control.ts";
import type { DeviceInfo } from "../model/device.ts";
import { Privacy } from "../model/privacy/privacy.ts";
import { checkNewMetrics, MAX_METRICS_PER_SITE, type Reading } from "../model/reading.ts";
import type { SiteModel } from "../model/site_model.ts";
import type { LinkState, Points, SiteState } from "../model/state.ts";
import { impossibleTemperatures, withMissing } from "../model/temperature.ts";
import { Broadcast } from "../util/broadcast.ts";
import type { Clock } from "../util/clock.ts";
import { DAY } from "../util/duration.ts";
import { InputError, messageOf } from "../util/errors.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { type Condition, LiveDevice } from "./live_device.ts";
import { RING_SECONDS } from "./ring.ts";
import { type Listener, Subscription } from "./subscription.ts";

/** `own` tells a reading of this process's sources from one that was sent to it, and is stored already. */
export type BusEvent = { type: "reading"; reading: Reading; own: boolean } | { type: "device"; device: DeviceInfo };

/** One site's live data: the newest values, each device's status, the last ten minutes, and who listens. */
export class DataBus {
  /** Set on a display, for a site that sends to it. */
  link?: LinkState;
  /** The active ones. */
  alarms: Alarm[] = [];
  /** Set for a site that has something writable. */
  panel?: ControlPanel;
  /** It sees every value before any listener does. */
  readonly privacy: Privacy = new Privacy();
  readonly passedOver: Broadcast<Reading> = new Broadcast();
  /** Set for a site that has totals. */
  model?: SiteModel;
  /** Adds to a description the units that its quantities had before. Set on the machine that reads the devices. */
  dateUnits?: (device: string, quantities: DeviceInfo["quantities"]) => DeviceInfo["quantities"];
  #devices = new Map<string, LiveDevice>();
  #subscriptions = new Set<Subscription<BusEvent>>();

  constructor(readonly site: string, private clock: Clock, private log: Log) {}

  /** Returns a function that unsubscribes. `name` appears in the log if the listener fails. */
  subscribe(name: string, listener: Listener<BusEvent>): () => void {
    const faults = new FaultLog(name, this.log, this.clock);
    const subscription = new Subscription(listener, (problem) => faults.failed(messageOf(problem)));
    this.#subscriptions.add(subscription);
    return () => {
      subscription.cancel();
      this.#subscriptions.delete(subscription);
    };
  }

  describe(device: DeviceInfo): void {
    const live = this.#device(device.id);
    // On a display, a description is all that tells of a quantity that the source no longer has.
    for (const quantity in live.described?.quantities) {
      if (!Object.hasOwn(device.quantities, quantity)) live.metrics.get(quantity)?.retire();
    }
    this.privacy.describe(device);
    live.described = this.dateUnits ? { ...device, quantities: this.dateUnits(device.id, device.quantities) } : device;
    this.#emit({ type: "device", device: live.info });
  }

  /** Sets the quantities that Skerry works out for a device, which may have no others. */
  describeDerived(deviceId: string, quantities: DeviceInfo["quantities"]): void {
    const live = this.#device(deviceId);
    for (const quantity in live.derived) if (!Object.hasOwn(quantities, quantity)) live.metrics.get(quantity)?.retire();
    live.derived = this.dateUnits?.(deviceId, quantities) ?? quantities;
    this.privacy.describe(live.info);
    live.known = Boolean(live.described) || Object.keys(quantities).length > 0 ||
      live.metrics.values().some(({ time }) => time > -Infinity);
    if (live.known) this.#emit({ type: "device", device: live.info });
  }

  /** Whether a source has described this quantity. */
  isMeasured(deviceId: string, quantity: string): boolean {
    return Object.hasOwn(this.#devices.get(deviceId)?.described?.quantities ?? {}, quantity);
  }

  /** Takes a reading that a source has just made. `warning` says what is amiss with it, if anything. */
  publish(reading: Reading, warning?: string): void {
    const live = this.#device(reading.device);
    const impossible = impossibleTemperatures(reading.values, (name) => live.described?.quantities[name]?.unit);
    if (impossible.length) {
      warning ??= `No thermometer gives the value that it sends for ${
        impossible.join(", ")
      }. Check the sensor's wiring.`;
    }
    live.condition = { down: false, reason: warning };
    this.publishDerived(impossible.length ? { ...reading, values: withMissing(reading.values, impossible) } : reading);
  }

  /** Takes values that a source has replaced before publishing them. Only rules with a memory have a use for them. */
  passOver(reading: Reading): void {
    const quantities = this.#devices.get(reading.device)?.described?.quantities;
    const impossible = impossibleTemperatures(reading.values, (name) => quantities?.[name]?.unit);
    this.passedOver.send(impossible.length ? { ...reading, values: withMissing(reading.values, impossible) } : reading);
  }

  /** Takes a reading that says nothing of its device's condition. */
  publishDerived(reading: Reading): void {
    this.#take(reading, true, this.clock.now(), this.clock.monotonic());
    this.#emit({ type: "reading", reading, own: true });
  }

  /** Throws if accepting these readings would take the site past its limit of metrics. */
  checkRoomFor(readings: Reading[]): void {
    const room = MAX_METRICS_PER_SITE - this.#devices.values().reduce((sum, { metrics }) => sum + metrics.size, 0);
    checkNewMetrics(readings, room, (device) => this.#devices.get(device)?.metrics);
  }

  /** Throws if describing this device would take the site past its limit. */
  checkRoomForDevice(device: DeviceInfo): void {
    const others = [...this.#devices.values()].filter(({ info }) => info.id !== device.id);
    const size = ({ quantities }: DeviceInfo) => Math.max(1, Object.keys(quantities).length);
    if (others.reduce((sum, { info }) => sum + size(info), size(device)) <= MAX_METRICS_PER_SITE) return;
    throw new InputError(
      `A site can have ${MAX_METRICS_PER_SITE} metrics, and the device ${device.id} would bring too many.`,
    );
  }

  /**
   * Takes readings made elsewhere. They may be old: each is as fresh as its own time says, and no fresher.
   * `behind` is how far the clock that stamped them is behind ours. With -Infinity they are all old.
   */
  accept(readings: Reading[], behind = 0): void {
    const [now, monotonic] = [this.clock.now(), this.clock.monotonic()];
    for (const reading of readings) {
      if (!Object.keys(reading.values).length) continue;
      const isNews = this.#take(
        reading,
        false,
        now,
        monotonic - Math.min(DAY, Math.max(0, now - reading.time - behind)),
      );
      if (isNews && isRecent(reading.time, now)) this.#emit({ type: "reading", reading, own: false });
    }
  }

  /** Records that a device could not be read. `reason` is shown to visitors, so it must hold no address. */
  fail(deviceId: string, reason: string, certain = false): void {
    this.#device(deviceId).failedAttempts++;
    if (certain) this.#device(deviceId).condition = { down: true, reason };
    else this.#device(deviceId).fail(reason);
  }

  /** Records that a device has gone by design. It is offline, and that is no failure. */
  asleep(deviceId: string, reason: string): void {
    this.#device(deviceId).condition = { down: true, reason, asleep: true };
  }

  has(deviceId: string): boolean {
    return this.#devices.get(deviceId)?.known ?? false;
  }

  devices(): DeviceInfo[] {
    return [...this.#devices.values()].filter(({ known }) => known).map(({ info }) => info);
  }

  /** How often each device could not be read. */
  failures(): Record<string, number> {
    return Object.fromEntries(this.devices().map(({ id }) => [id, this.#devices.get(id)!.failedAttempts]));
  }

  /** What is amiss with each device, as its source has reported. A display is told these, and sets them on its bus. */
  conditions(): Record<string, Condition> {
    return Object.fromEntries(this.devices().map(({ id }) => [id, this.#devices.get(id)!.condition]));
  }

  /** Takes all other devices out of the live view, until they are heard from again. */
  keepOnly(deviceIds: string[]): void {
    for (const [id, device] of this.#devices) device.known &&= deviceIds.includes(id);
  }

  /** Takes a device out of the live view. Its history stays. */
  retire(deviceId: string): void {
    this.#devices.get(deviceId)?.retire();
  }

  setCondition(deviceId: string, condition: Condition): void {
    const device = this.#devices.get(deviceId);
    if (device) device.condition = condition;
  }

  /**
   * Fills the last ten minutes from history or from a backlog, so that charts have no hole. Nothing becomes live.
   * Values that are known to be in `unit` are left out if their metric now has another.
   */
  preload(readings: Reading[], unit?: string): void {
    const now = this.clock.now();
    for (const { device, time, values } of readings) {
      this.privacy.observe({ device, time, values });
      if (!isRecent(time, now)) continue;
      const live = this.#device(device, false);
      for (const quantity in values) {
        const present = live.infoOf(quantity)?.unit;
        if (!unit || !present || unit === present) live.metric(quantity).ring.put(time, values[quantity], unit);
      }
    }
  }

  state(): SiteState {
    const state: SiteState = { site: this.site, time: this.clock.now(), devices: {}, metrics: {} };
    if (this.link) state.link = this.link;
    if (this.panel) state.panel = this.panel;
    if (this.model) state.model = this.model;
    if (this.alarms.length) state.alarms = this.alarms;
    for (const [id, device] of this.#devices) {
      if (device.known) {
        state.devices[id] = device.state(this.clock.monotonic(), this.link?.status === "offline", state.metrics);
      }
    }
    return state;
  }

  /** The last ten minutes of the metrics that `wanted` accepts. */
  recent(wanted: (metric: string) => boolean): Record<string, Points> {
    const now = this.clock.now();
    const series: Record<string, Points> = {};
    for (const [id, device] of this.#devices) {
      for (const [quantity, { ring }] of device.metrics) {
        if (wanted(`${id}.${quantity}`)) series[`${id}.${quantity}`] = ring.points(now, device.infoOf(quantity));
      }
    }
    return series;
  }

  /** Returns whether any value in the reading is the newest of its metric. */
  #take({ device, time, values }: Reading, own: boolean, now: number, heard: number): boolean {
    const live = this.#device(device);
    this.privacy.observe({ device, time, values });
    let isNews = false;
    for (const quantity in values) {
      const metric = live.metric(quantity);
      if (isRecent(time, now)) metric.ring.put(time, values[quantity], live.infoOf(quantity)?.unit);
      // A value stamped while the clock was far ahead must not outrank all that come after it.
      if (!own && time < metric.time && metric.time < now + RING_SECONDS * 1000) continue;
      live.update(quantity, time, heard, values[quantity], isRecent(time, now));
      isNews = true;
    }
    return isNews;
  }

  #device(id: string, known = true): LiveDevice {
    const device = this.#devices.getOrInsertComputed(id, () => new LiveDevice(id));
    device.known ||= known;
    return device;
  }

  #emit(event: BusEvent): void {
    for (const subscription of this.#subscriptions) subscription.deliver(event);
  }
}

function isRecent(time: number, now: number): boolean {
  return time > now - RING_SECONDS * 1000;
}
