import { encodeBlock } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { concat, slice } from "../series.ts";
import type { Metric } from "./catalog.ts";
import type { HistoryFile } from "./history_file.ts";
import { BLOCKS, HOUR_SECONDS, hourOf, indexOf, keyOf } from "./keys.ts";
import { readBlock } from "./reader.ts";
import { type Changes, derive } from "./seal.ts";
import { forgetImported } from "./unclaim.ts";

/** Deletes metrics' values in a range, and corrects rollups and totals. Returns how many went. Seal first. */
export function forget(file: HistoryFile, metrics: Metric[], from: number, to: number): number {
  const { records } = file;

  let removed = 0;
  for (const [device, ofDevice] of Map.groupBy(metrics, (metric) => metric.device)) {
    const [first, end] = [hourOf(from), Math.ceil(to / HOUR_SECONDS)].map((hour) => keyOf(BLOCKS, device.number, hour));
    for (const key of records.keys(first, end)) {
      const columns = readBlock(records, key)!.columns();
      const changes: Changes = new Map();
      for (const metric of ofDevice) {
        const old = columns.get(metric.number);
        if (!old) continue;
        const kept = concat([slice(old, 0, from), slice(old, to, Infinity)]);
        removed += old.seconds.length - kept.seconds.length;
        if (kept.seconds.length) columns.set(metric.number, kept);
        else columns.delete(metric.number);
        changes.set(metric, new Map([[indexOf(key), kept]]));
      }
      if (columns.size) records.put(key, encodeBlock(columns, compact));
      else records.delete(key);
      derive(records, changes);
    }
  }
  for (const metric of metrics) forgetImported(records, metric, from, to);
  return removed;
}
