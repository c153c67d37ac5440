import type { DeviceInfo, DeviceStatus } from "../model/device.ts";
import { standardUnit } from "../model/quantities.ts";
import { checkNewMetrics, MAX_METRICS_PER_SITE, type Reading } from "../model/reading.ts";
import type { DeviceState, MetricState, Points, SiteState } from "../model/state.ts";
import type { Clock } from "../util/clock.ts";
import { MINUTE } from "../util/duration.ts";
import { messageOf } from "../util/errors.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { LiveMetric } from "./live_metric.ts";
import { RING_SECONDS } from "./ring.ts";
import { type Listener, Subscription } from "./subscription.ts";

/** `own` tells a reading of this process's sources from one that was sent to it, and is stored already. */
export type BusEvent = { type: "reading"; reading: Reading; own: boolean } | { type: "device"; device: DeviceInfo };

/** One missed poll is not yet an outage. */
const FAILURES_TO_OFFLINE = 2;
/** A silent device that reports no failure turns from stale to offline after this much more silence. */
const STALE_TO_OFFLINE = 5 * MINUTE;

interface LiveDevice {
  info: DeviceInfo;
  metrics: Map<string, LiveMetric>;
  /** False for one that is only in the preloaded ring, such as a source that has left the config. */
  known: boolean;
  failures: number;
  failure?: string;
  warning?: string;
}

/** One site's live data: the newest values, each device's status, the last ten minutes, and who listens. */
export class DataBus {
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
    this.#device(device.id).info = device;
    this.#emit({ type: "device", device });
  }

  /** Takes a reading that a source has just made. `warning` says what is amiss with it, if anything. */
  publish(reading: Reading, warning?: string): void {
    Object.assign(this.#device(reading.device), { failures: 0, failure: undefined, warning });
    this.#take(reading, true, this.clock.now(), this.clock.monotonic());
    this.#emit({ type: "reading", reading, own: true });
  }

  /** Throws if accepting these readings would take the site past its limit of metrics. */
  checkRoomFor(readings: Reading[]): void {
    const room = MAX_METRICS_PER_SITE - this.#devices.values().reduce((sum, { metrics }) => sum + metrics.size, 0);
    checkNewMetrics(readings, room, (device) => this.#devices.get(device)?.metrics);
  }

  /** Takes readings made elsewhere. They may be old: each is as fresh as its own time says, and no fresher. */
  accept(readings: Reading[]): void {
    const [now, monotonic] = [this.clock.now(), this.clock.monotonic()];
    for (const reading of readings) {
      if (!Object.keys(reading.values).length) continue;
      const isNews = this.#take(reading, false, now, monotonic);
      if (isNews && isRecent(reading.time, now)) this.#emit({ type: "reading", reading, own: false });
    }
  }

  /** Records that a device could not be read. `reason` is shown to visitors, so it must hold no address. */
  fail(deviceId: string, reason: string): void {
    const device = this.#device(deviceId);
    device.failures++;
    device.failure = reason;
  }

  /** Fills a metric's last ten minutes from history, so that charts survive a restart. Nothing here becomes live. */
  preload(deviceId: string, quantity: string, { time, value }: Points): void {
    const { ring } = this.#device(deviceId, false).metrics.getOrInsertComputed(quantity, () => new LiveMetric());
    time.forEach((at, i) => ring.put(at, value[i]));
  }

  state(): SiteState {
    const state: SiteState = { site: this.site, time: this.clock.now(), devices: {}, metrics: {} };
    for (const [id, device] of this.#devices) {
      if (device.known) state.devices[id] = this.#deviceState(device, state.metrics);
    }
    return state;
  }

  /** The last ten minutes of the metrics that `wanted` accepts. */
  recent(wanted: (metric: string) => boolean): Record<string, Points> {
    const now = this.clock.now();
    const series: Record<string, Points> = {};
    for (const [id, { metrics }] of this.#devices) {
      for (const [quantity, { ring }] of metrics) {
        if (wanted(`${id}.${quantity}`)) series[`${id}.${quantity}`] = ring.points(now);
      }
    }
    return series;
  }

  /** Adds the device's metrics to `into`, and returns the device's own state. */
  #deviceState(
    { info, metrics, failures, failure, warning }: LiveDevice,
    into: Record<string, MetricState>,
  ): DeviceState {
    const now = this.clock.monotonic();
    const down = failures >= FAILURES_TO_OFFLINE;
    let leastOverdue = Infinity;
    for (const [quantity, metric] of metrics) {
      if (metric.time === -Infinity) continue;
      const overdue = now - metric.heard - metric.patience(info.interval);
      leastOverdue = Math.min(leastOverdue, overdue);
      const unit = Object.hasOwn(info.quantities, quantity)
        ? info.quantities[quantity].unit ?? ""
        : standardUnit(quantity);
      into[`${info.id}.${quantity}`] = { value: metric.value, unit, time: metric.time, stale: down || overdue > 0 };
    }
    let status: DeviceStatus = "online";
    if (leastOverdue > 0) status = failure || leastOverdue > STALE_TO_OFFLINE ? "offline" : "stale";
    if (down) status = "offline";
    const silence = leastOverdue === Infinity ? "No reading yet" : "No new readings";
    const reason = status === "online" ? warning : failure ?? silence;
    return {
      name: info.name,
      kind: info.kind,
      status,
      ...(reason && { reason }),
      ...(info.address && { address: info.address }),
    };
  }

  /** Returns whether any value in the reading is the newest of its metric. */
  #take({ device, time, values }: Reading, own: boolean, now: number, monotonic: number): boolean {
    const { metrics } = this.#device(device);
    const heard = own ? monotonic : monotonic - Math.max(0, now - time);
    let isNews = false;
    for (const quantity in values) {
      const metric = metrics.getOrInsertComputed(quantity, () => new LiveMetric());
      if (isRecent(time, now)) metric.ring.put(time, values[quantity]);
      // A value stamped while the clock was far ahead must not outrank all that come after it.
      if (!own && time < metric.time && metric.time < now + RING_SECONDS * 1000) continue;
      metric.update(time, heard, values[quantity], isRecent(time, now));
      isNews = true;
    }
    return isNews;
  }

  #device(id: string, known = true): LiveDevice {
    const device = this.#devices.getOrInsertComputed(id, () => ({
      info: { id, name: id, kind: "other", quantities: {} },
      metrics: new Map(),
      known,
      failures: 0,
    }));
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
