import type { Value } from "../../model/reading.ts";
import { DAY } from "../../util/duration.ts";
import type { ServiceName } from "./services.ts";

/** These run on their own panels, and so leave the GX when the sun has set. */
const SLEEP_AT_NIGHT: ServiceName[] = ["pvinverter"];
/** The last report before an inverter switches off may be a few watts, in either direction. */
const IDLE_WATTS = 25;
/** One that has missed a whole day's sun is not asleep. */
const LONGEST_SLEEP = DAY;

/** Tells a device that has left for the night from one that has failed. Times are monotonic. */
export class Sleepers {
  /** When each was last heard, if it had wound down by then. */
  #idleAt = new Map<string, number>();

  heard(id: string, type: ServiceName, power: Value | undefined, now: number): void {
    if (!SLEEP_AT_NIGHT.includes(type)) return;
    // Some drivers blank their values before they leave.
    const isIdle = typeof power === "number" ? Math.abs(power) <= IDLE_WATTS : this.#idleAt.has(id);
    if (isIdle) this.#idleAt.set(id, now);
    else this.#idleAt.delete(id);
  }

  /** For a device that is not there. */
  isAsleep(id: string, now: number): boolean {
    return now - (this.#idleAt.get(id) ?? -Infinity) < LONGEST_SLEEP;
  }
}
