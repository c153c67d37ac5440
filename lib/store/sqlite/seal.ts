import { type Block, type Columns, encodeBlockBriefly } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { merge, sameSeries, type Series } from "../series.ts";
import type { Stretch } from "../stretches.ts";
import type { Batch } from "./batch.ts";
import type { Catalog, Metric, StoredDevice } from "./catalog.ts";
import { inFirstUnit } from "./eras.ts";
import { BLOCKS, HOUR_SECONDS, indexOf, keyOf, keysOf, ownerOf, THINNED } from "./keys.ts";
import { saveBookings } from "./ledger.ts";
import { readBlock, Reader } from "./reader.ts";
import { rebook } from "./rebook.ts";
import type { Records } from "./records.ts";
import { QUARTERS, Rollups, setHours } from "./rollups.ts";

/** For each metric, the hours that changed and all that they now hold. */
export type Changes = Map<Metric, Map<number, Series>>;

/** Merges values into their blocks, and updates rollups and totals. A repeat writes nothing. Call in a transaction. */
export function seal(records: Records, catalog: Catalog, batch: Batch): void {
  const changes: Changes = new Map();
  for (const [key, incoming] of batch) {
    const columns: Columns = readBlock(records, key)?.columns() ?? new Map();
    let changed = false;
    for (const [number, series] of incoming) {
      const old = columns.get(number);
      const merged = merge(old, series);
      if (old && sameSeries(old, merged)) continue;
      columns.set(number, merged);
      changes.getOrInsertComputed(catalog.metrics[number], () => new Map()).set(indexOf(key), merged);
      changed = true;
    }
    if (!changed) continue;
    records.put(key, encodeBlockBriefly(columns, compact));
    unmarkIfWhole(records, catalog.devices[ownerOf(key)], indexOf(key), columns);
  }
  derive(records, changes);
}

/** Makes one device's hours hold what `changes` says, in place of what `stored` gives. Call in a transaction. */
export function rewrite(
  records: Records,
  device: StoredDevice,
  changes: Changes,
  stored: (hour: number) => Block | undefined,
  held?: Map<Metric, Stretch[]>,
): void {
  const changed = new Set<number>();
  for (const hours of changes.values()) for (const hour of hours.keys()) changed.add(hour);
  const anyThinned = records.firstKey(...keysOf(THINNED, device.number)) !== undefined;
  for (const hour of changed) {
    const columns: Columns = stored(hour)?.columns() ?? new Map();
    changes.forEach((hours, { number }) => {
      const series = hours.get(hour);
      if (series?.seconds.length) columns.set(number, series);
      else if (series) columns.delete(number);
    });
    const key = keyOf(BLOCKS, device.number, hour);
    if (columns.size) records.put(key, encodeBlockBriefly(columns, compact));
    else records.delete(key);
    if (anyThinned) unmarkIfWhole(records, device, hour, columns);
  }
  derive(records, changes, false, held);
}

/** Brings rollups and the ledger in line with blocks that changed. `afresh` and `held` are as in `rebook`. */
export function derive(records: Records, changes: Changes, afresh = false, held?: Map<Metric, Stretch[]>): void {
  const reader = new Reader(records);
  for (const [metric, hours] of changes) {
    const changed = [...hours.keys()].sort((a, b) => a - b);
    reader.expect(metric, changed, hours);
    setHours(
      records,
      metric,
      changed,
      (hour) => inFirstUnit(metric, hours.get(hour)!),
      (hour) => reader.isThinned(metric.device, hour),
    );
    saveBookings(records, metric, rebook(reader, metric, changed, afresh, held?.get(metric)));
  }
}

/** An hour that was dropped or lost is whole again once it has as many values as its rollups counted. */
function unmarkIfWhole(records: Records, device: StoredDevice, hour: number, columns: Columns): void {
  const key = keyOf(THINNED, device.number, hour);
  if (!records.has(key)) return;
  const whole = [...device.metrics.values()].every((metric) => {
    const { count } = new Rollups(records, metric).total(QUARTERS, hour * HOUR_SECONDS, (hour + 1) * HOUR_SECONDS);
    return count <= (columns.get(metric.number)?.seconds.length ?? 0);
  });
  if (whole) records.delete(key);
}
