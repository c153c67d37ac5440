import type { DeviceInfo, DeviceStatus, QuantityInfo } from "../model/device.ts";
import { standardUnit } from "../model/quantities.ts";
import { SITE, type Value } from "../model/reading.ts";
import type { DeviceState, MetricState } from "../model/state.ts";
import { MINUTE } from "../util/duration.ts";
import { LiveMetric, patienceAt } from "./live_metric.ts";

/** One missed poll is not yet an outage. */
const FAILURES_TO_OFFLINE = 2;
/** A silent device that reports no failure turns from stale to offline after this much more silence. */
const STALE_TO_OFFLINE = 5 * MINUTE;

/** What a source knows of a device that its readings do not show: that it is `down` and why, or what else is amiss. */
export interface Condition {
  down: boolean;
  reason?: string;
  /** It is down by design, as a PV inverter is at night. */
  asleep?: boolean;
}

/** One device's metrics, and the rules by which it is online, stale or offline. */
export class LiveDevice {
  /** As its source has described it. */
  described?: DeviceInfo;
  /** What Skerry adds to it. */
  derived: DeviceInfo["quantities"] = {};
  readonly metrics = new Map<string, LiveMetric>();
  /** False for one that is only in the ring, such as a source that has left the config. */
  known = false;
  /** Since the start. */
  failedAttempts = 0;
  #failures = 0;
  #reason?: string;
  #asleep = false;
  /** The time of its newest measurement, when that was on the monotonic clock, and the time of its first since an outage. */
  #last = { time: -Infinity, heard: -Infinity, resumed: -Infinity };

  constructor(private id: string) {}

  get info(): DeviceInfo {
    const { id, derived } = this;
    const isWhole = id === SITE && Object.keys(derived).length > 0;
    const info = this.described ??
      { id, name: isWhole ? "Site" : id, kind: isWhole ? "system" : "other", quantities: {} };
    return Object.keys(derived).length ? { ...info, quantities: { ...derived, ...info.quantities } } : info;
  }

  infoOf(quantity: string): QuantityInfo | undefined {
    return this.described?.quantities[quantity] ?? this.derived[quantity];
  }

  /** Forgets all but the last ten minutes, and what is derived for it. */
  retire(): void {
    for (const [quantity, metric] of this.metrics) if (!Object.hasOwn(this.derived, quantity)) metric.retire();
    [this.described, this.condition, this.known] = [undefined, { down: false }, Object.keys(this.derived).length > 0];
  }

  get condition(): Condition {
    const neverRead = () =>
      this.metrics.entries().every(([name, { time }]) => time === -Infinity || Object.hasOwn(this.derived, name));
    const down = this.#failures >= FAILURES_TO_OFFLINE || (this.#failures > 0 && neverRead());
    if (this.#asleep) return { down, reason: this.#reason, asleep: true };
    return { down, reason: down || !this.#failures ? this.#reason?.slice(0, 1000) : undefined };
  }

  set condition({ down, reason, asleep = false }: Condition) {
    [this.#failures, this.#reason, this.#asleep] = [down ? FAILURES_TO_OFFLINE : 0, reason, down && asleep];
  }

  fail(reason: string): void {
    this.#failures++;
    [this.#reason, this.#asleep] = [reason, false];
  }

  /** Takes the newest value of a quantity. `heard` is monotonic. */
  update(quantity: string, time: number, heard: number, value: Value, recent: boolean): void {
    const { interval, irregular, quantities } = this.described ?? {};
    const last = this.#last;
    const isNews = time !== last.time && heard >= last.heard;
    if (isNews && !Object.hasOwn(this.derived, quantity) && !quantities?.[quantity]?.derived) {
      // A clock that was set back is an outage too, as far as paces go.
      if (interval && Math.abs(time - last.time) > patienceAt(interval)) last.resumed = time;
      [last.time, last.heard] = [time, heard];
    }
    this.metric(quantity).update(time, heard, value, recent, interval && !irregular ? last.resumed : undefined);
  }

  metric(quantity: string): LiveMetric {
    return this.metrics.getOrInsertComputed(quantity, () => new LiveMetric());
  }

  /** Adds its metrics to `into`, and returns its own state. `now` is monotonic; `cutOff` says that its link is down. */
  state(now: number, cutOff: boolean, into: Record<string, MetricState>): DeviceState {
    const { id, name, kind, address, interval, irregular, quantities } = this.info;
    const condition = this.condition;
    /** Of what it measures, and of what is derived for it. */
    const least: (number | undefined)[] = [];
    for (const [quantity, metric] of this.metrics) {
      if (metric.time === -Infinity) continue;
      const { unit = "", derived = false } = Object.hasOwn(quantities, quantity)
        ? quantities[quantity]
        : { unit: standardUnit(quantity) };
      const late = now - metric.heard - Math.max(metric.patience(interval), irregular ? metric.patience() : 0);
      const overdue = late <= 0 || derived || irregular ? late : metric.overdue(now, this.#last.heard, interval);
      // A slow quantity that is not yet due does not show that its device is still there.
      least[Number(derived)] = Math.min(least[Number(derived)] ?? Infinity, late);
      into[metric.id ??= `${id}.${quantity}`] = {
        value: metric.value,
        unit,
        time: metric.time,
        stale: (condition.down && !derived) || overdue > 0,
      };
    }
    const [status, reason] = this.#judge(condition, least[0] ?? (address ? undefined : least[1]) ?? Infinity, cutOff);
    return {
      name,
      kind,
      status,
      ...(reason && { reason }),
      ...(condition.asleep && { asleep: true }),
      ...(address && { address }),
    };
  }

  #judge({ down, reason }: Condition, overdue: number, cutOff: boolean): [DeviceStatus, string | undefined] {
    if (down) return ["offline", reason];
    if (overdue <= 0) return ["online", reason];
    // With the link down nothing is known of the device, least of all that it has failed.
    if (cutOff) return ["stale", "The link to the site is down"];
    if (this.#failures) return ["offline", this.#reason];
    return [
      overdue > STALE_TO_OFFLINE ? "offline" : "stale",
      overdue === Infinity ? "No reading yet" : "No new readings",
    ];
  }
}
