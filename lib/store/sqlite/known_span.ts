// When a metric knows its flow. One that imports have extended may know nothing between two of its pieces.
import type { Stats } from "../stats.ts";
import { QUARTER } from "../energy/books.ts";
import { midnightOf } from "../energy/daily_reset.ts";
import { type Stretch, stretchAt, united, without } from "../stretches.ts";
import { type Metric, roleOf } from "./catalog.ts";
import { DAY_SECONDS } from "./keys.ts";
import { forEachQuarter } from "./ledger.ts";
import { quartersWithValues } from "./quarters.ts";
import type { Reader } from "./reader.ts";
import { unsavedBookings } from "./rebook.ts";
import { spanOf } from "./summarize.ts";

type Quarter = [second: number, stats: Stats];

const floored = (second: number) => second - second % QUARTER;

/**
 * From its first value to its last, less the silences beside an import that it has booked nothing for. An outage
 * between two measured readings stays in, since a counter books that itself.
 */
export function knownSpans(reader: Reader, metric: Metric): Stretch[] {
  const span = spanOf(reader, metric);
  if (span[0] > span[1]) return [];
  const pieces = united(
    reader.layers(metric).flatMap(({ claims }) => claims).map((
      [from, to],
    ) => [floored(from), floored(to - 1) + QUARTER]),
  );
  const holes: Stretch[] = [];
  // Inwards from each end, as far as the first measured value.
  for (const way of [1, -1] as const) {
    for (const piece of way > 0 ? pieces : pieces.toReversed()) {
      const [outer, edge] = way > 0 ? piece : piece.toReversed();
      if (nearest(reader, metric, outer, way > 0 ? -1 : 1, span, pieces)) break;
      const [before, after] = [nearest(reader, metric, edge, -1, span), nearest(reader, metric, edge, 1, span)];
      if (before && after) holes.push(...holeBetween(reader, metric, before, after));
    }
  }
  return without([span], united(holes));
}

/** The closest quarter hour with a value, before `edge` or from it on. None if that one lies in `unless`. */
function nearest(
  reader: Reader,
  metric: Metric,
  edge: number,
  way: 1 | -1,
  [first, last]: Stretch,
  unless: Stretch[] = [],
): Quarter | undefined {
  for (let [at, reach] = [edge, DAY_SECONDS]; way > 0 ? at < last : at > first; at += way * reach, reach *= 2) {
    const found = way > 0
      ? quartersWithValues(reader, metric, at, Math.min(last, at + reach))[0]
      : quartersWithValues(reader, metric, Math.max(first, at - reach), at).at(-1);
    if (found) return stretchAt(unless, found[0]) ? undefined : found;
  }
}

function holeBetween(reader: Reader, metric: Metric, [left, { max }]: Quarter, [right, { min }]: Quarter): Stretch[] {
  const role = roleOf(metric);
  if (role?.type !== "counter") return [[left + QUARTER, right]];
  if (role.daily) return [[left + QUARTER, midnightOf(right, role.timezone)]];
  let booked = 0;
  const around: Stretch = [right - QUARTER, right + QUARTER];
  forEachQuarter(reader.records, metric, unsavedBookings(reader, metric), around, (_, forward) => booked += forward);
  const step = (min - max) * role.kwh;
  return step > 0 && booked / 1e9 >= 0.999 * step ? [] : [[left + QUARTER, right]];
}
