import { emptySeries } from "../series.ts";
import { bookingOf, type Metric } from "./catalog.ts";
import type { HistoryFile, Job } from "./history_file.ts";
import { BLOCKS, HOUR_SECONDS, indexOf, keyOf, keysOf, THINNED } from "./keys.ts";
import { readBlock } from "./reader.ts";
import { QUARTERS, Rollups } from "./rollups.ts";
import { derive } from "./seal.ts";

const STEP_HOURS = 48;

/**
 * Works out a metric's rollups and energy afresh from its blocks. Thinned hours keep what they have. Each step leaves
 * whole books, new up to there and old from there on, and the metric is marked last: a job that is cut off starts again.
 */
export function* rebuildMetric({ records, catalog }: HistoryFile, metric: Metric): Job {
  const { device } = metric;
  const [info, booking] = [metric.info, bookingOf(metric)];
  const keys = records.keys(...keysOf(BLOCKS, device.number));
  for (let start = 0; start < keys.length; start += STEP_HOURS) {
    const hours = keys.slice(start, start + STEP_HOURS)
      .map((key) => [indexOf(key), readBlock(records, key)?.column(metric.number) ?? emptySeries()] as const);
    records.transaction(() => derive(records, new Map([[metric, new Map(hours)]]), true));
    yield;
  }
  catalog.markBooked(metric, info, booking);
  catalog.saveWith(records);
}

/** Marks the hours that have rollups and have lost their block, and mends the coarse rollups. Returns those hours. */
export function* markLostHours({ records }: HistoryFile, metric: Metric): Generator<void, number[]> {
  const rollups = new Rollups(records, metric);
  const lost: number[] = [];
  const days = rollups.days();
  while (days.length) {
    records.transaction(() => {
      for (const day of days.splice(0, 100)) {
        for (let hour = 24 * day; hour < 24 * (day + 1); hour++) {
          if (!rollups.total(QUARTERS, hour * HOUR_SECONDS, (hour + 1) * HOUR_SECONDS).count) continue;
          rollups.rollUp(hour);
          const mark = keyOf(THINNED, metric.device.number, hour);
          if (records.has(keyOf(BLOCKS, metric.device.number, hour)) || records.has(mark)) continue;
          records.put(mark, new Uint8Array());
          lost.push(hour);
        }
      }
      rollups.save();
    });
    yield;
  }
  return lost;
}
