import { truthOf } from "../../model/control.ts";
import type { Value } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { formatDuration } from "../../util/duration.ts";
import type { DeviceFeed } from "../device_feed.ts";
import { MAX_QUANTITIES } from "./config.ts";
import type { Found } from "./decoder.ts";

const MAX_REMARKS = 20;

/** One device behind a broker. Messages may come at any rate, and leave as at most one reading for each flush. */
export class MqttDevice {
  #waiting: Record<string, Value> = {};
  /** Every quantity's last value, while it is known to hold. */
  #held: Record<string, Value> = {};
  #units = new Map<string, string | undefined>();
  /** By topic, so that a message on another does not wipe one away. */
  #remarks = new Map<string, string>();
  #warning?: string;
  #heard = -Infinity;
  #publishedSecond = NaN;

  constructor(readonly feed: DeviceFeed, private hold: number | undefined, private clock: Clock) {}

  get everHeard(): boolean {
    return this.#heard > -Infinity;
  }

  get quantities(): number {
    return this.#units.size;
  }

  /** `room` is how many more quantities the source may have. */
  take({ values, units, problem, remark }: Found, room: number, topic = ""): void {
    const limit = Math.min(MAX_QUANTITIES, this.quantities + room);
    let any = false;
    this.feed.noteReplaced(this.#waiting, values);
    for (const [name, value] of Object.entries(values)) {
      if (!this.#units.has(name) && this.quantities >= limit) {
        const most = limit < MAX_QUANTITIES ? "its source may have" : `the limit of ${MAX_QUANTITIES}`;
        remark = `It has more quantities than ${most}, and some are left out. Choose them with "values".`;
        continue;
      }
      // Only a unit that is known replaces another, so that one odd message does not relabel a quantity.
      if (!this.#units.has(name) || units[name]) this.#units.set(name, units[name]);
      this.#waiting[name] = value;
      any = true;
    }
    if (!remark) this.#remarks.delete(topic);
    else if (this.#remarks.size < MAX_REMARKS) this.#remarks.set(topic, remark);
    this.#warning = problem ?? remark ?? this.#remarks.values().next().value;
    if (any) this.#heard = this.clock.monotonic();
    else if (this.#warning) this.feed.fail(this.#warning);
    // It has sent something else since, so the last good value is no longer known to hold.
    if (problem) this.#held = {};
  }

  /** A relay that has been told to change, and has not answered, is no longer known to be as it was. */
  doubt(quantity: string, toldOn: boolean): void {
    if (Object.hasOwn(this.#held, quantity) && truthOf(this.#held[quantity]) !== toldOn) this.#held[quantity] = null;
  }

  flush(): void {
    if (this.hold && Object.keys(this.#held).length && this.clock.monotonic() - this.#heard > this.hold) {
      return this.down(`No message for ${formatDuration(this.hold)}`);
    }
    const second = Math.floor(this.clock.now() / 1000);
    if (!Object.keys(this.#waiting).length && second === this.#publishedSecond) return;
    const values = this.hold ? this.#held = { ...this.#held, ...this.#waiting } : this.#waiting;
    [this.#waiting, this.#publishedSecond] = [{}, second];
    if (!Object.keys(values).length) return;
    this.feed.publish({ kind: "other", values, units: Object.fromEntries(this.#units) }, this.#warning);
  }

  /** What has changed from here on is unknown, so nothing holds. */
  down(reason: string): void {
    if (Object.keys(this.#waiting).length) this.flush();
    this.#held = {};
    this.feed.down(reason);
  }
}
