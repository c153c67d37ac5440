import { Block, encodeBlock } from "../codec/block.ts";
import { ByteReader, ByteWriter } from "../codec/bytes.ts";
import { quick } from "../codec/residuals.ts";
import { emptySeries, put } from "../series.ts";
import { type Batch, columnsIn, countValues } from "./batch.ts";
import type { Catalog } from "./catalog.ts";
import { JOURNAL, JOURNAL_END, ownerOf } from "./keys.ts";
import type { Records } from "./records.ts";

/** The newest values: a record per batch on disk, and all of them merged in memory as the head. */
export class Journal {
  /** What is in the journal and not yet in blocks. */
  readonly head: Batch = new Map();
  /** How many values the head holds. */
  size = 0;
  /** The key of the next record. */
  nextKey = JOURNAL;

  constructor(private records: Records, private catalog: Catalog) {
    this.reload();
  }

  reload(): void {
    this.head.clear();
    this.size = 0;
    for (const key of this.records.keys(JOURNAL, JOURNAL_END)) {
      this.#absorb(decodeEntry(this.records.get(key)!).batch);
      this.nextKey = Math.max(this.nextKey, key + 1);
    }
  }

  /** Returns once the batch is on disk. */
  append(batch: Batch, ownClock: boolean): void {
    this.catalog.saveWith(this.records, () => {
      if (batch.size) this.records.put(this.nextKey, encodeEntry(batch, ownClock));
    });
    this.nextKey++;
    this.#absorb(batch);
  }

  /** Forgets the head's copy of blocks that have been sealed. */
  release(blockKeys: Iterable<number>): void {
    for (const key of blockKeys) {
      this.size -= countValues(this.head.get(key)!);
      this.head.delete(key);
    }
  }

  /** Deletes the records before `key`, all of whose values must have been sealed. */
  truncate(key: number): void {
    this.records.delete(JOURNAL, key);
  }

  /** Moves in time everything from record `key` on that this machine's clock stamped. */
  shift(key: number, seconds: number): void {
    this.records.transaction(() => {
      for (const entryKey of this.records.keys(key, JOURNAL_END)) {
        const { batch, ownClock } = decodeEntry(this.records.get(entryKey)!);
        if (ownClock) this.records.put(entryKey, encodeEntry(shifted(batch, seconds), true));
      }
    });
    this.reload();
  }

  #absorb(batch: Batch): void {
    for (const [key, columns] of batch) {
      const held = this.head.getOrInsertComputed(key, () => new Map());
      for (const [metric, { seconds, values }] of columns) {
        const series = held.getOrInsertComputed(metric, emptySeries);
        this.size -= series.seconds.length;
        for (let i = 0; i < seconds.length; i++) put(series, seconds[i], values[i]);
        this.size += series.seconds.length;
      }
    }
  }
}

function encodeEntry(batch: Batch, ownClock: boolean): Uint8Array {
  const out = new ByteWriter();
  out.byte(ownClock ? 1 : 0);
  for (const [key, columns] of batch) {
    out.unsigned(ownerOf(key));
    out.chunk(encodeBlock(columns, quick));
  }
  return out.finish();
}

function decodeEntry(bytes: Uint8Array): { batch: Batch; ownClock: boolean } {
  const input = new ByteReader(bytes);
  const ownClock = input.byte() === 1;
  const batch: Batch = new Map();
  while (!input.done) {
    const device = input.unsigned();
    for (const [metric, series] of new Block(input.chunk(), quick).columns()) {
      columnsIn(batch, device, series.seconds[0]).set(metric, series);
    }
  }
  return { batch, ownClock };
}

function shifted(batch: Batch, by: number): Batch {
  const moved: Batch = new Map();
  for (const [key, columns] of batch) {
    for (const [metric, { seconds, values }] of columns) {
      seconds.forEach((second, i) => {
        const target = Math.max(0, second + by);
        put(columnsIn(moved, ownerOf(key), target).getOrInsertComputed(metric, emptySeries), target, values[i]);
      });
    }
  }
  return moved;
}
