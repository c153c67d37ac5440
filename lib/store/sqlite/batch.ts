import type { Reading } from "../../model/reading.ts";
import type { Columns } from "../codec/block.ts";
import { emptySeries, put } from "../series.ts";
import type { Catalog } from "./catalog.ts";
import { BLOCKS, hourOf, keyOf } from "./keys.ts";

/** Values on their way into blocks, by the key of the block that they belong in. */
export type Batch = Map<number, Columns>;

export function columnsIn(batch: Batch, device: number, second: number): Columns {
  return batch.getOrInsertComputed(keyOf(BLOCKS, device, hourOf(second)), () => new Map());
}

/** Sorts readings into blocks. Within a second the latest wins, and a null leaves no value. */
export function toBatch(readings: Reading[], catalog: Catalog): Batch {
  const batch: Batch = new Map();
  for (const { device: id, time, values } of readings.toSorted((a, b) => a.time - b.time)) {
    let device = catalog.findDevice(id);
    const second = Math.floor(time / 1000);
    let columns: Columns | undefined;
    for (const quantity in values) {
      const value = values[quantity];
      let metric = catalog.metric(device ??= catalog.device(id), quantity);
      if (metric.imported) catalog.markMeasured(metric);
      while (metric.former && second < metric.former.era.until) metric = catalog.metrics[metric.former.number];
      if (value === null) continue;
      columns ??= columnsIn(batch, device.number, second);
      put(columns.getOrInsertComputed(metric.number, emptySeries), second, value);
    }
  }
  return batch;
}

export function countValues(columns: Columns): number {
  let count = 0;
  for (const { seconds } of columns.values()) count += seconds.length;
  return count;
}
