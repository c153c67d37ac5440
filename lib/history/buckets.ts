import { InputError } from "../util/errors.ts";

export const MAX_BUCKETS = 100_000;

const DAY = 86_400;
const QUARTER = 900;
/** The widths that rollups come in. Buckets made of whole ones need no raw values. */
const GRAINS = [21_600, 3600, QUARTER, 60];
/** A range this short is quick to read raw, so its buckets need not line up with rollups. */
const SHORT_RANGE = 6 * 3600;

/** Bucket `i` runs from `edges[i]` up to `edges[i + 1]`. In Unix seconds. */
export interface Buckets {
  step: number;
  edges: number[];
}

/** At most `points` equal buckets. `thinned` says that part of the range has only quarter-hour rollups left. */
export function bucketsByCount(from: number, to: number, points: number, thinned = false): Buckets {
  const fit = (grain: number) => {
    const origin = from - from % grain;
    return { origin, step: Math.max(1, Math.ceil((to - origin) / points / grain)) * grain };
  };
  const grains = thinned ? GRAINS.filter((grain) => grain >= QUARTER) : to - from > SHORT_RANGE ? GRAINS : [];
  // The coarsest grain that gives up no more than a third of the points, or else the finest that keeps half.
  const ideal = (to - from) / points;
  const grain = grains.find((grain) => fit(grain).step <= (grain > 60 ? 1.5 : 2) * ideal) ?? (thinned ? QUARTER : 1);
  const { origin, step } = fit(grain);
  return { step, edges: edgesBetween(from, to, (i) => origin + i * step) };
}

/** Buckets of `step` seconds that start on multiples of it. Steps of whole days start at midnight in `timezone`. */
export function bucketsByStep(from: number, to: number, step: number, timezone: string): Buckets {
  if ((to - from) / step > MAX_BUCKETS) {
    throw new InputError(`That step makes more than ${MAX_BUCKETS} points. Use a longer step, or a shorter range.`);
  }
  if (step % DAY) return { step, edges: edgesBetween(from, to, (i) => from - from % step + i * step) };
  const firstDay = new Temporal.ZonedDateTime(BigInt(from) * 1_000_000_000n, timezone).toPlainDate();
  const midnight = (i: number) =>
    firstDay.add({ days: i * step / DAY }).toZonedDateTime(timezone).epochMilliseconds / 1000;
  return { step, edges: edgesBetween(from, to, midnight) };
}

function edgesBetween(from: number, to: number, nthEdge: (n: number) => number): number[] {
  const edges = [from];
  while (edges[edges.length - 1] < to) edges.push(Math.min(to, nthEdge(edges.length)));
  return edges;
}
