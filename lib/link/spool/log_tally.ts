// A log that has lost its end looks like a shorter log. The tally, in a file of its own, says what it held.
import type { Reading } from "../../model/reading.ts";
import { DamageError } from "../../store/codec/bytes.ts";
import { frame, unframe } from "../../store/codec/frame.ts";

export interface LogTally {
  /** The log's number. */
  log: number;
  /** Values that were synced to it. */
  written: number;
  /** How many of them the display has. */
  delivered: number;
}

/** Always of one length, so that each can be written over the last. */
export function encodeTally({ log, written, delivered }: LogTally): Uint8Array {
  const view = new DataView(new ArrayBuffer(12));
  [log, written, delivered].forEach((number, i) => view.setUint32(4 * i, number, true));
  return frame(0, new Uint8Array(view.buffer));
}

/** Undefined for one that a power cut has left empty or half written. */
export function decodeTally(bytes: Uint8Array): LogTally | undefined {
  try {
    const view = new DataView(unframe(0, bytes).slice().buffer);
    const [log, written, delivered] = [0, 4, 8].map((at) => view.getUint32(at, true));
    return { log, written, delivered };
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
  }
}

/** How many values can be read back of a record: no nulls, and one for each metric and second. */
export function countKept(readings: Reading[]): number {
  const kept = new Set<string>();
  for (const { device, time, values } of readings) {
    const prefix = `${Math.floor(time / 1000)} ${device}.`;
    for (const quantity in values) if (values[quantity] !== null) kept.add(prefix + quantity);
  }
  return kept.size;
}
