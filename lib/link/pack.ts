// A pack is readings as history keeps them, a value per metric and second, in the store's own compressed blocks.
import { isValue, type Reading } from "../model/reading.ts";
import { END_OF_TIME } from "../util/duration.ts";
import { Block, type Columns, encodeBlock } from "../store/codec/block.ts";
import { ByteReader, ByteWriter, DamageError } from "../store/codec/bytes.ts";
import { compact, quick } from "../store/codec/residuals.ts";
import { emptySeries, put } from "../store/series.ts";
import type { Names } from "./names.ts";
import { MAX_PACK_VALUES } from "./protocol.ts";

/** The arithmetic coder needs about this many rows to learn enough to beat varints. */
const COMPACT_FROM = 16;

/** `names` must have defined the readings. Of several values in a second, the last in the list is kept. */
export function encodePack(readings: Reading[], names: Names): Uint8Array {
  const columns: Columns = new Map();
  for (const { device, time, values } of readings) {
    for (const quantity in values) {
      const value = values[quantity];
      if (value === null) continue;
      put(
        columns.getOrInsertComputed(names.device(device).byQuantity.get(quantity)!.number, emptySeries),
        Math.floor(time / 1000),
        value,
      );
    }
  }
  const out = new ByteWriter();
  // Metrics that were read at the same seconds share a block, so no block has an empty cell.
  for (const alike of Map.groupBy(columns, ([, { seconds }]) => seconds.join()).values()) {
    const isCompact = alike[0][1].seconds.length >= COMPACT_FROM;
    out.byte(Number(isCompact));
    out.chunk(encodeBlock(new Map(alike), isCompact ? compact : quick));
  }
  return out.finish();
}

/** Throws a DamageError unless the bytes are a valid pack within the limit. */
export function decodePack(bytes: Uint8Array, names: Names): Reading[] {
  const readings: Reading[] = [];
  let room = MAX_PACK_VALUES;
  for (const input = new ByteReader(bytes); !input.done;) {
    const coder = input.byte() ? compact : quick;
    const block = new Block(input.chunk(), coder, room);
    room -= block.cells;
    const rows = new Map<string, Map<number, Reading>>();
    for (const [number, { seconds, values }] of block.columns()) {
      if (!names.metrics[number]) throw new DamageError("a metric has no name");
      const { device: { id: device }, quantity } = names.metrics[number];
      const bySecond = rows.getOrInsertComputed(device, () => new Map());
      seconds.forEach((second, i) => {
        if (!(second >= 0 && second * 1000 < END_OF_TIME && isValue(values[i]))) {
          throw new DamageError("a time or a value is invalid");
        }
        let reading = bySecond.get(second);
        if (!reading) {
          bySecond.set(second, readings[readings.length] = reading = { device, time: second * 1000, values: {} });
        }
        reading.values[quantity] = values[i];
      });
    }
  }
  return readings;
}

/** What a reading costs in a frame, counted in numbers. At most 12 bytes go to each. */
export function weightOf({ values }: Reading): number {
  let weight = 0;
  for (const quantity in values) {
    weight += 1 + (typeof values[quantity] === "string" ? Math.ceil(values[quantity].length / 4) : 0);
  }
  return weight;
}

/** Cuts readings into lists of at most `limit` in weight, and if it must, a reading into its values. */
export function inChunks(readings: Reading[], limit: number): Reading[][] {
  const chunks: Reading[][] = [];
  let room = 0;
  const add = (reading: Reading, weight: number) => {
    if (weight > room || !chunks.length) room = (chunks.push([]), limit);
    chunks[chunks.length - 1].push(reading);
    room -= weight;
  };
  for (const reading of readings) {
    const weight = weightOf(reading);
    const parts = weight <= limit
      ? [reading]
      : Object.entries(reading.values).map(([quantity, value]) => ({ ...reading, values: { [quantity]: value } }));
    if (weight) { for (const part of parts) add(part, part === reading ? weight : weightOf(part)); }
  }
  return chunks;
}
