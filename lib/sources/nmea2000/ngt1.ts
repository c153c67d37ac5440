// The binary frames of an Actisense NGT-1, and the log files (.ebl) that wrap them.
import type { Packet } from "./gateways.ts";

const [DLE, STX, ETX, ESC] = [0x10, 0x02, 0x03, 0x1b];
const RECEIVED = 0x93;
const MAX_FRAME = 260;

/** Until it gets this, an NGT-1 passes on only some PGNs. */
export const NGT1_START: Uint8Array = Uint8Array.of(DLE, STX, 0xa1, 3, 0x11, 2, 0, 0x49, DLE, ETX);

export class Ngt1Framer {
  #frame?: number[];
  #afterDle = false;
  #afterEsc = false;
  #inRecord = false;

  constructor(private ebl = false) {}

  push(bytes: Uint8Array): (Packet | { problem: string })[] {
    const found: (Packet | { problem: string })[] = [];
    for (const byte of bytes) {
      if (this.ebl && !this.#isFromWire(byte)) continue;
      const isControl = this.#afterDle && byte !== DLE;
      this.#afterDle = byte === DLE && !this.#afterDle;
      if (this.#afterDle) continue;
      if (isControl) {
        const packet = this.#frame && (byte === ETX ? packetOf(this.#frame) : { problem: "A frame was cut short" });
        if (packet) found.push(packet);
        this.#frame = byte === STX ? [] : undefined;
      } else if (this.#frame && this.#frame.push(byte) > MAX_FRAME) this.#frame = undefined;
    }
    return found;
  }

  /** A log's own records run from `1B 01` to `1B 0A`, and it doubles every other 1B. */
  #isFromWire(byte: number): boolean {
    const isControl = this.#afterEsc && byte !== ESC;
    this.#afterEsc = byte === ESC && !this.#afterEsc;
    if (isControl) this.#inRecord = byte === 1;
    return !isControl && !this.#afterEsc && !this.#inRecord;
  }
}

function packetOf(frame: number[]): Packet | { problem: string } | undefined {
  if (frame.reduce((sum, byte) => sum + byte, 0) % 256 || frame[1] !== frame.length - 3) {
    return { problem: "A frame's checksum is wrong" };
  }
  if (frame[0] !== RECEIVED || frame.length < 14) return undefined;
  const pgn = frame[3] | frame[4] << 8 | frame[5] << 16;
  return { pgn, source: frame[7], data: Uint8Array.from(frame.slice(13, -1).slice(0, frame[12])), joined: true };
}
