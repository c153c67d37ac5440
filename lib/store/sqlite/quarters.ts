import { Stats } from "../stats.ts";
import type { Metric } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { HOUR_SECONDS, hourOf } from "./keys.ts";
import type { Reader } from "./reader.ts";
import { LEVELS, QUARTERS, Rollups } from "./rollups.ts";

/** The quarter hours of a range that have numbers, in time order and in the metric's first unit. */
export function quartersWithValues(reader: Reader, metric: Metric, from: number, to: number): [number, Stats][] {
  const unsealed = new Set(reader.unsealedHours(metric));
  const found: [number, Stats][] = [];
  new Rollups(reader.records, metric).forEachQuarter(from, to, (second, stats) => {
    if (!unsealed.has(hourOf(second))) found.push([second, stats]);
  });
  const { width } = LEVELS[QUARTERS];
  for (const hour of unsealed) {
    for (let second = hour * HOUR_SECONDS; hourOf(second) === hour; second += width) {
      if (second < from || second >= to) continue;
      const stats = new Stats().addRange(inFirstUnit(metric, reader.hour(metric, hour)), second, second + width);
      if (stats.count) found.push([second, stats]);
    }
  }
  return unsealed.size ? found.sort(([a], [b]) => a - b) : found;
}
