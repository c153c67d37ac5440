// Solarman V5: the wrapper in which a stick carries one Modbus RTU frame. Its numbers are little-endian.
import { endsInCrc, replyLength } from "./framing.ts";

const START = 0xa5;
const END = 0x15;
/** Comes before the kind in every frame. */
const MARK = 0x10;
const HEADER = 11;
const TRAILER = 2;
/** The reports that a stick sends to its cloud are longer than any Modbus frame. */
const MAX_PAYLOAD = 2048;
/** The first byte of a payload that is to or from the inverter, and not the stick itself. */
const INVERTER = 2;

export const REQUEST = 0x45;
export const REPLY = 0x15;
export const HEARTBEAT = 0x47;
/** How many bytes of a payload come before its Modbus frame. */
export const PREAMBLE = { request: 15, reply: 14 };

export interface StickFrame {
  kind: number;
  /** A reply has its request's. Other kinds have any, so it means nothing in them. */
  sequence: number;
  serial: number;
  payload: Uint8Array;
}

function checksumOf(frame: Uint8Array): number {
  return frame.subarray(1, -TRAILER).reduce((sum, byte) => sum + byte, 0) & 255;
}

/** `counter` is the stick's own count of what it has sent. */
export function encodeFrame({ kind, sequence, serial, payload }: StickFrame, counter = 0): Uint8Array {
  const frame = new Uint8Array(HEADER + payload.length + TRAILER);
  frame.set([START, payload.length, payload.length >> 8, MARK, kind, sequence, counter]);
  new DataView(frame.buffer).setUint32(7, serial, true);
  frame.set(payload, HEADER);
  frame.set([checksumOf(frame), END], frame.length - TRAILER);
  return frame;
}

export function wrapRequest(serial: number, sequence: number, modbusFrame: Uint8Array): Uint8Array {
  const payload = Uint8Array.of(INVERTER, ...new Uint8Array(PREAMBLE.request - 1), ...modbusFrame);
  return encodeFrame({ kind: REQUEST, sequence, serial, payload });
}

/** Never 0, which the replies to the cloud's own polls carry. */
export function nextSequence(sequence: number): number {
  return sequence % 255 + 1;
}

/** Whether a frame may begin with these bytes, however few. Kinds 0x41 to 0x48 are answered by 0x11 to 0x18. */
function couldBegin([start, low, high = 0, mark = MARK, kind = REPLY]: Uint8Array): boolean {
  const isKnown = (kind >= 0x41 && kind <= 0x48) || (kind >= 0x11 && kind <= 0x18);
  return start === START && (high << 8 | low) <= MAX_PAYLOAD && mark === MARK && isKnown;
}

/**
 * Finds frames by their length, since the marks of start and end also occur inside them. All else, such as `AT+` text,
 * is passed over. `rest` may yet become a frame.
 */
export function splitStickFrames(bytes: Uint8Array): { frames: StickFrame[]; rest: Uint8Array } {
  const frames: StickFrame[] = [];
  let at = 0;
  for (; at < bytes.length; at++) {
    if (!couldBegin(bytes.subarray(at))) continue;
    const end = at + HEADER + (bytes[at + 2] << 8 | bytes[at + 1]) + TRAILER;
    if (end > bytes.length) break;
    const frame = bytes.slice(at, end);
    if (frame.at(-1) !== END || frame.at(-2) !== checksumOf(frame)) continue;
    const serial = new DataView(frame.buffer).getUint32(7, true);
    frames.push({ kind: frame[4], sequence: frame[5], serial, payload: frame.subarray(HEADER, -TRAILER) });
    at = end - 1;
  }
  return { frames, rest: bytes.slice(at) };
}

/** The Modbus frame in a reply. Undefined if it has none, as when the stick got nothing from the inverter. */
export function modbusReplyIn({ kind, payload }: StickFrame): Uint8Array | undefined {
  const carried = payload.subarray(PREAMBLE.reply);
  // Some Deyes add two zeros, with which the CRC holds as well, so only the frame's own count tells where it ends.
  const length = replyLength(carried);
  if (kind !== REPLY || !length || length > carried.length) return undefined;
  return endsInCrc(carried.subarray(0, length)) ? carried.subarray(0, length) : undefined;
}
