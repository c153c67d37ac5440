// Judges a boat's fixes against its anchor. Pure: time and fixes come in from outside.
import type { AnchorState } from "../model/anchor.ts";
import { bearingOf, lengthOf, offsetTo, type Position } from "../util/geo.ts";
import type { Limits } from "./config.ts";

export type Drop = Position & Limits & { since: number };

/** A limit is passed only when most of this many fixes are past it, however slow the GPS and short the delay. */
export const FIXES = 3;

export interface Verdict {
  state: AnchorState;
  /** Whether the boat is inside the warning ring. Undefined while that is not known. */
  inside?: boolean;
  distance?: number;
  bearing?: number;
}

export class Swing {
  /** For how long the boat has been past each limit. A silence between fixes neither adds to it nor ends it. */
  #past = { warning: -1, radius: -1 };
  #last?: number;

  /** `bows` are the newest places of the bow, and undefined without a fix. `now` is monotonic. */
  judge(drop: Drop, bows: Position[] | undefined, now: number): Verdict {
    const elapsed = now - (this.#last ?? now);
    this.#last = bows && now;
    if (!bows) return { state: "no_fix" };
    const offsets = bows.map((bow) => offsetTo(bow, drop)).sort((a, b) => lengthOf(a) - lengthOf(b));
    const middle = offsets[(offsets.length - 1) >> 1];
    const [distance, bearing] = [lengthOf(middle), bearingOf(middle)];
    const limits = { radius: drop.radius, warning: drop.radius * drop.warning / 100 };
    const inside = distance <= limits.warning;
    // The first fix after a start has none to bear it out.
    if (bows.length < 2 && !inside) return { state: "no_fix" };
    for (const limit of ["warning", "radius"] as const) {
      this.#past[limit] = distance <= limits[limit] ? -1 : this.#past[limit] < 0 ? 0 : this.#past[limit] + elapsed;
    }
    // Beats jitter by a few milliseconds.
    const due = Math.max(0, drop.delay - 100);
    const state = this.#past.radius >= due ? "dragging" : this.#past.warning >= due ? "near_limit" : "holding";
    return { state, inside: bows.length < FIXES ? undefined : inside, distance, bearing };
  }
}
