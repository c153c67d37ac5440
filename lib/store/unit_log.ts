import { changesScale, type DeviceInfo, MAX_EARLIER_UNITS, type QuantityInfo } from "../model/device.ts";
import { MAX_METRICS_PER_SITE, type Reading } from "../model/reading.ts";
import type { Clock } from "../util/clock.ts";

type Quantities = DeviceInfo["quantities"];
type Entry = Pick<QuantityInfo, "unit" | "wraps" | "earlier">;

/** By metric id. */
export type KnownUnits = Record<string, Entry>;

/**
 * Remembers when each of this machine's metrics changed its unit or scale. Only the machine that reads a device knows
 * that: to a display, a backlog in the old unit may come weeks after the description with the new one.
 */
export class UnitLog {
  /** The metrics that have just changed, and the Unix second from which they are taken to be in their new unit. */
  #fresh = { ids: new Set<string>(), from: 0 };

  /** What must outlast a restart is given to `keep`. With no backlog nothing must: a store sees the change by itself. */
  constructor(private clock: Clock, private known: KnownUnits = {}, private keep?: (known: KnownUnits) => void) {}

  /** The same quantities, each with the units that it had before. */
  dated = (device: string, quantities: Quantities): Quantities =>
    Object.fromEntries(
      Object.entries(quantities).map(([quantity, info]) => {
        const earlier = this.#note(`${device}.${quantity}`, info);
        return [quantity, earlier ? { ...info, earlier } : info];
      }),
    );

  /**
   * History keeps a second's last value, so a reading within the second of a change gives that second to the new unit.
   * Returns whether it did, in which case the device's description has changed.
   */
  claimsSecond({ device, time, values }: Reading): boolean {
    const { ids, from } = this.#fresh;
    if (Math.floor(time / 1000) !== from - 1) return false;
    const claimed = Object.keys(values).filter((name) => values[name] !== null && ids.delete(`${device}.${name}`));
    for (const name of claimed) this.known[`${device}.${name}`].earlier!.at(-1)!.until--;
    if (claimed.length) this.keep?.(this.known);
    return claimed.length > 0;
  }

  #note(id: string, { unit, wraps }: QuantityInfo): Entry["earlier"] {
    const known: Entry | undefined = this.known[id];
    if (!unit || (known?.unit === unit && known.wraps === wraps)) return known?.earlier;
    let earlier = known?.earlier;
    if (known && changesScale(known, { unit, wraps })) {
      const until = Math.floor(this.clock.now() / 1000) + 1;
      earlier = [...earlier ?? [], { until, unit: known.unit!, wraps: known.wraps }].slice(-MAX_EARLIER_UNITS);
      if (this.#fresh.from !== until) this.#fresh = { ids: new Set(), from: until };
      this.#fresh.ids.add(id);
    }
    if (known || Object.keys(this.known).length < 2 * MAX_METRICS_PER_SITE) {
      this.known[id] = { unit, wraps, earlier };
      this.keep?.(this.known);
    }
    return earlier;
  }
}
