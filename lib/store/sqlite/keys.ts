// A record's key is kind × 2^48 + owner × 2^24 + index, so one owner's records lie together in time order.

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;
const INDEXES = 2 ** 24;
const KIND = 2 ** 48;

export const CATALOG_KEY = 1;
export const NOTES_KEY = 2;
/** Written and deleted to see whether the disk works. */
export const PROBE_KEY = 3;
/** Plus an import's id. */
export const IMPORTS = 1 * INDEXES;
/** Plus a metric's number: which of its values are imported, and how long they hold. */
export const LAYERS = 2 * INDEXES;
/** A device's values in one hour. */
export const BLOCKS = 1 * KIND;
/** Marks a device's hour whose block was dropped or lost. Its rollups and totals are then the best record. */
export const THINNED = 2 * KIND;
/** A page of a metric's rollups. The owner is 4 × metric + level. */
export const ROLLUPS = 3 * KIND;
/** A metric's energy in one UTC day. */
export const LEDGER = 4 * KIND;
/** How a counter stood at the end of an hour. */
export const COUNTERS = 5 * KIND;
/** Batches not yet sealed. Last, since SQLite appends most cheaply at the end of a table. */
export const JOURNAL = 6 * KIND;
export const JOURNAL_END = 7 * KIND;
/** An hour of the values that an import has replaced. Few files have any. */
export const REPLACED = 7 * KIND;

export function keyOf(kind: number, owner: number, index: number): number {
  return kind + owner * INDEXES + index;
}

/** The first of an owner's keys, and the one past its last. */
export function keysOf(kind: number, owner: number): [from: number, to: number] {
  return [keyOf(kind, owner, 0), keyOf(kind, owner + 1, 0)];
}

export function ownerOf(key: number): number {
  return Math.floor(key % KIND / INDEXES);
}

export function indexOf(key: number): number {
  return key % INDEXES;
}

export function hourOf(second: number): number {
  return Math.floor(second / HOUR_SECONDS);
}
