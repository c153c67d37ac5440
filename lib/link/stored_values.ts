import type { Reading, Value } from "../model/reading.ts";
import { lowerBound } from "../store/series.ts";
import type { Store } from "../store/store.ts";
import { HOUR } from "../util/duration.ts";

/** The readings with only those values that pass `test`, which also gets what the store has for the same second. */
export async function filterByStored(
  store: Store,
  readings: Reading[],
  test: (value: Value, stored: Value | undefined) => boolean,
): Promise<Reading[]> {
  const passed: Reading[] = [];
  // A store reads a whole hour at once.
  for (const group of Map.groupBy(readings, ({ device, time }) => `${device} ${Math.floor(time / HOUR)}`).values()) {
    const from = Math.floor(group[0].time / HOUR) * 3600;
    const quantities = [...new Set(group.flatMap(({ values }) => Object.keys(values)))];
    const { series } = await store.read(
      quantities.map((name) => `${group[0].device}.${name}`),
      from,
      from + 3600,
      true,
    );
    const columns = new Map(quantities.map((name, i) => [name, series[i]]));
    for (const reading of group) {
      const second = Math.floor(reading.time / 1000);
      const kept = Object.entries(reading.values).filter(([quantity, value]) => {
        const { seconds, values } = columns.get(quantity)!;
        const index = lowerBound(seconds, second);
        return test(value, seconds[index] === second ? values[index] : undefined);
      });
      if (kept.length) passed.push({ ...reading, values: Object.fromEntries(kept) });
    }
  }
  return passed;
}
