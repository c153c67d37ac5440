// A spool file is a run of checksummed entries: definitions of names, and packs. It can be read without any other.
import { countValues, type Reading } from "../../model/reading.ts";
import { ByteReader, ByteWriter, DamageError } from "../../store/codec/bytes.ts";
import { frame, unframe } from "../../store/codec/frame.ts";
import { Names } from "../names.ts";
import { decodePack, encodePack } from "../pack.ts";

const NAMES = 0;
const SENT_READINGS = 1;
const OWN_READINGS = 2;

/** Readings that were stored together. `own` says that this machine's clock gave them their times. */
export interface SpoolRecord {
  readings: Reading[];
  own: boolean;
}

/** Turns records into the bytes of one file, piece by piece. */
export class SegmentWriter {
  #names = new Names();

  /** `confirmed` is how many of the file's records the display has, so that a restart need not send them again. */
  entriesFor({ readings, own }: SpoolRecord, confirmed = 0): Uint8Array {
    const out = new ByteWriter();
    const add = (kind: number, body: Uint8Array) => {
      const entry = new ByteWriter();
      entry.byte(kind);
      entry.unsigned(confirmed);
      entry.raw(body);
      out.chunk(frame(0, entry.finish()));
    };
    for (const definition of this.#names.define(readings)) add(NAMES, definition);
    add(own ? OWN_READINGS : SENT_READINGS, encodePack(readings, this.#names));
    return out.finish();
  }
}

/** Records as one closed file, with all of a kind compressed together. */
export function packBytes(records: SpoolRecord[]): Uint8Array {
  const writer = new SegmentWriter();
  const parts = [...Map.groupBy(records, ({ own }) => own)]
    .map(([own, ofKind]) => writer.entriesFor({ own, readings: ofKind.flatMap(({ readings }) => readings) }));
  return Uint8Array.from(parts.flatMap((part) => [...part]));
}

export function valuesIn(records: SpoolRecord[]): number {
  return countValues(records.flatMap(({ readings }) => readings));
}

export interface SegmentContent {
  records: SpoolRecord[];
  confirmed: number;
  /** Whether a whole entry was unreadable. */
  damaged: boolean;
  /** Whether the file ends in the middle of an entry. */
  cutShort: boolean;
}

/** Reads all that can be read. */
export function readSegment(bytes: Uint8Array): SegmentContent {
  const content: SegmentContent = { records: [], confirmed: 0, damaged: false, cutShort: false };
  const names = new Names();
  const input = new ByteReader(bytes);
  while (!input.done) {
    let framed: Uint8Array;
    try {
      framed = input.chunk();
    } catch {
      content.cutShort = true;
      break;
    }
    try {
      const entry = new ByteReader(unframe(0, framed));
      const kind = entry.byte();
      content.confirmed = entry.unsigned();
      if (kind === NAMES) names.learn(entry.rest());
      else content.records.push({ readings: decodePack(entry.rest(), names), own: kind === OWN_READINGS });
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      content.damaged = true;
    }
  }
  // With an entry missing, the count may cover one that was never sent. Sending twice is harmless.
  return content.damaged ? { ...content, confirmed: 0 } : content;
}
