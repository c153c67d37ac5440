import type { Decoder, Outcome } from "../bms/protocol.ts";
import { CELL_INFO, DEVICE_INFO, isAcknowledgement, isPoll, isRecord, isTagged } from "./frames.ts";
import { readCellInfo, versionOf } from "./records.ts";
import { readTagged } from "./tagged.ts";

/** A record does not say whose it is. On RS485 the acknowledgement after it does, or else the poll before it. */
export class JkDecoder implements Decoder {
  #waiting?: Uint8Array;
  #polled?: number;
  #addresses = new Set<number>();
  #versions = new Map<number | undefined, number | undefined>();

  constructor(private isAlone = false) {}

  take(frame: Uint8Array): Outcome[] {
    if (isAcknowledgement(frame)) return this.#read(frame[0]);
    const outcomes = this.#waiting ? this.flush() : [];
    if (isPoll(frame)) this.#polled = frame[0];
    else if (isTagged(frame)) outcomes.push(readTagged(frame));
    else if (isRecord(frame)) this.#waiting = frame;
    return this.isAlone ? [...outcomes, ...this.flush()] : outcomes;
  }

  flush(): Outcome[] {
    // Among several packs, a late record may follow another's poll.
    if (this.#addresses.size > 1) this.#waiting = undefined;
    return this.#read(this.#polled ?? [...this.#addresses][0]);
  }

  #read(address: number | undefined): Outcome[] {
    const record = this.#waiting;
    this.#waiting = this.#polled = undefined;
    if (!record) return [];
    if (address !== undefined) this.#addresses.add(address);
    if (record[4] === DEVICE_INFO) this.#versions.set(address, versionOf(record));
    return record[4] === CELL_INFO ? [{ ...readCellInfo(record, this.#versions.get(address)), address }] : [];
  }
}
