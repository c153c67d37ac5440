// Readings can prove that two flows differ, but never that they are one: equal arrays and equal strings read alike for
// years. So only a difference is remembered, and likeness stays a doubt until the config settles it.
import type { SiteMemory } from "./site_memory.ts";

/** `unsure` is neither close enough for one flow nor far enough for two. Undefined is nothing to go by yet. */
export type Verdict = "alike" | "unsure" | "apart" | undefined;

/** A live power, and when it was measured. */
export interface Sample {
  watts: number;
  time: number;
}

export interface Tolerance {
  /** Each is a share of the larger power, and watts on top of it. */
  alike: [share: number, watts: number];
  apart: [share: number, watts: number];
  /** Up to these watts, a device may read exactly zero. */
  deadBand?: number;
  /** The question is whether the first is within the second, so only its being larger sets them apart. */
  within?: boolean;
}

/** Below this, nothing is at stake, and nothing can be told. */
export const TELLING_WATTS = 10;
/** Up to this, a battery rests: a parked engine draws as much, and a trickle charger gives it. */
export const WORKING_WATTS = 40;
/** Means over about this many seconds are compared too, so that a reading which lags does not seem to differ. */
const SMOOTHING = 20;
const SECONDS_TO_UNSETTLE = 10;
const SECONDS_TO_PROVE = 60;
/** Each side must have spoken this often meanwhile, or a slow one would differ by being old. */
const READINGS_TO_PROVE = 4;
/** This long alike without a break, and the site may have been rewired. */
const SECONDS_TO_FORGET = 1800;
const MAX_COMPARISONS = 20_000;

interface Comparison {
  verdict: Verdict;
  means: [number, number];
  times: [number, number];
  /** The present run of seconds that differ, and of each side's readings in it. */
  apart: [seconds: number, first: number, second: number];
  alike: number;
}

function judge(a: number, b: number, { alike, apart, deadBand = 0, within }: Tolerance): Verdict {
  const [larger, smaller] = [Math.max(Math.abs(a), Math.abs(b)), Math.min(Math.abs(a), Math.abs(b))];
  if ((within ? Math.abs(a) : larger) <= TELLING_WATTS || (smaller === 0 && larger <= deadBand)) return undefined;
  if (Math.abs(a - b) <= alike[0] * larger + alike[1]) return "alike";
  if ((within ? a - b : Math.abs(a - b)) > apart[0] * larger + apart[1]) return "apart";
  return smaller > TELLING_WATTS || within ? "unsure" : undefined;
}

export class Evidence {
  #comparisons = new Map<string, Comparison>();

  constructor(private memory: SiteMemory) {}

  /** To be called once a second for each `key`. While a side is silent, the verdict stands. */
  compare(key: string, a: Sample | undefined, b: Sample | undefined, tolerance: Tolerance): Verdict {
    const fact = `apart ${key}`;
    if (a && b) this.#observe(key, fact, a, b, tolerance);
    return this.memory.knows(fact) ? "apart" : this.#comparisons.get(key)?.verdict;
  }

  hasProvedApart(key: string): boolean {
    return this.memory.knows(`apart ${key}`);
  }

  #observe(key: string, fact: string, a: Sample, b: Sample, tolerance: Tolerance): void {
    if (this.#comparisons.size > MAX_COMPARISONS) this.#comparisons.clear();
    const seen = this.#comparisons.getOrInsertComputed(key, () => (
      { verdict: undefined, means: [a.watts, b.watts], times: [NaN, NaN], apart: [0, 0, 0], alike: 0 }
    ));
    const { means, times } = seen;
    [a, b].forEach(({ watts }, side) => means[side] += (watts - means[side]) / SMOOTHING);
    const [now, lately] = [judge(a.watts, b.watts, tolerance), judge(means[0], means[1], tolerance)];

    if (lately !== "apart") seen.apart = [0, 0, 0];
    else if (now === "apart") {
      const [seconds, first, second] = seen.apart;
      seen.apart = [seconds + 1, first + Number(a.time !== times[0]), second + Number(b.time !== times[1])];
    }
    seen.times = [a.time, b.time];
    if (now) seen.alike = now === "alike" ? seen.alike + 1 : 0;

    const [seconds, ...readings] = seen.apart;
    if (seconds >= SECONDS_TO_PROVE && Math.min(...readings) >= READINGS_TO_PROVE) this.memory.ever(fact, true);
    else if (seen.alike >= SECONDS_TO_FORGET) this.memory.forget(fact);

    if (!now) return;
    if (!seen.verdict) seen.verdict = now;
    else if (now === "alike" && lately !== "apart") seen.verdict = "alike";
    else if (seen.verdict === "apart" ? now !== "apart" : seconds >= SECONDS_TO_UNSETTLE) seen.verdict = "unsure";
  }
}
