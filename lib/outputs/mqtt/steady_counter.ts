import { type CounterState, stepCounter } from "../../store/energy/counter.ts";
import { isSudden } from "../../store/energy/leap.ts";
import type { CounterRole } from "../../store/energy/role.ts";

/** Seconds for which a sudden rise must hold before it is passed on. */
const PATIENCE = 15 * 60;
/** Many counters step by 0.1 kWh, and their first step may come at any moment. */
const MIN_KWH = 0.25;
/** No counter steps by more than this at once, plus this rate, however long it has rested. */
const [MAX_STEP_KWH, MAX_KWH_PER_SECOND] = [2, 100 / 3600];

/** Judges a counter for a reader that cannot take a value back, and so waits where history would correct itself. */
export class SteadyCounter {
  #state?: CounterState;
  /** When the believed value last changed, and when a sudden rise began. In Unix seconds. */
  #changed = 0;
  #suddenSince?: number;

  /** Whether the reading can be passed on. */
  believes(time: number, reading: number, role: CounterRole): boolean {
    const before = this.#state;
    if (before && this.#isSudden(before, time, reading * role.kwh)) {
      if (time - (this.#suddenSince ??= time) < PATIENCE) return false;
    } else this.#suddenSince = undefined;
    [this.#state] = stepCounter(before, time, reading, role);
    if (this.#state.level !== before?.level) [this.#changed, this.#suddenSince] = [time, undefined];
    return !this.#state.doubt;
  }

  #isSudden({ level, time: seen }: CounterState, time: number, value: number): boolean {
    const [kwh, began] = [value - level, this.#suddenSince ?? time];
    if (kwh <= MIN_KWH) return false;
    // A coarse counter makes each step in an instant, so its pace is taken from its last change.
    return isSudden({ kwh, seconds: began - this.#changed }) ||
      kwh > MAX_STEP_KWH + (began - seen) * MAX_KWH_PER_SECOND;
  }
}
