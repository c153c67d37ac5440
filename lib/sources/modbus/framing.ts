import crc16 from "modbus-serial/utils/crc16.js";
import { WRITE_CODES } from "./unanswered.ts";

// modbus-serial speaks in RTU frames (unit, function, data, CRC) whatever the wire. These find them in a byte stream.

const MAX_FRAME = 260;

export function withCrc(body: Uint8Array): Uint8Array {
  const crc = crc16(body) as number;
  return Uint8Array.of(...body, crc & 255, crc >> 8);
}

export function endsInCrc(frame: Uint8Array): boolean {
  return crc16(frame.subarray(0, -2)) === (frame.at(-2)! | frame.at(-1)! << 8);
}

/** An RTU frame as a Modbus TCP frame. */
export function toTcpFrame(transaction: number, rtuFrame: Uint8Array): Uint8Array {
  const length = rtuFrame.length - 2;
  return Uint8Array.of(transaction >> 8, transaction, 0, 0, length >> 8, length, ...rtuFrame.subarray(0, length));
}

export interface Reply {
  /** As an RTU frame. */
  frame: Uint8Array;
  transaction?: number;
}

export interface Split {
  replies: Reply[];
  /** Bytes that may yet become a reply. Never longer than one frame. */
  rest: Uint8Array;
  /** Whether bytes were thrown away. On TCP that means the stream is out of step for good. */
  garbage: boolean;
}

export function splitTcpFrames(bytes: Uint8Array): Split {
  const replies: Reply[] = [];
  while (bytes.length >= 6) {
    const end = 6 + (bytes[4] << 8 | bytes[5]);
    if (bytes[2] || bytes[3] || end < 9 || end > MAX_FRAME) return { replies, rest: new Uint8Array(), garbage: true };
    if (bytes.length < end) break;
    replies.push({ transaction: bytes[0] << 8 | bytes[1], frame: withCrc(bytes.subarray(6, end)) });
    bytes = bytes.subarray(end);
  }
  return { replies, rest: bytes, garbage: false };
}

/** The length of the RTU reply that begins with these bytes. Undefined if they are too few, or begin none. */
export function replyLength([, code, byteCount]: Uint8Array): number | undefined {
  const isWrite = WRITE_CODES.includes(code & 0x7f);
  if (byteCount === undefined || (code & 0x7f) < 1 || ((code & 0x7f) > 4 && !isWrite)) return undefined;
  return code & 0x80 ? 5 : isWrite ? 8 : 5 + byteCount;
}

/** Whether bytes that hold no sound reply still begin like one to `request`, after any echo of it. */
export function isMangledReply(bytes: Uint8Array, request: Uint8Array): boolean {
  const [unit, code] = request.every((byte, i) => bytes[i] === byte) ? bytes.subarray(request.length) : bytes;
  return unit === request[0] && (code & 0x7f) === request[1];
}

/**
 * Finds replies by their CRC, since USB adapters and gateways blur the pauses that mark frames on the wire.
 * Line noise and an adapter's echo of the request are passed over.
 */
export function splitRtuFrames(bytes: Uint8Array): Split {
  const replies: Reply[] = [];
  let used = 0;
  let garbage = false;
  for (let at = 0; at + 5 <= bytes.length; at++) {
    const end = at + (replyLength(bytes.subarray(at)) ?? Infinity);
    if (end > bytes.length || !endsInCrc(bytes.subarray(at, end))) continue;
    replies.push({ frame: bytes.slice(at, end) });
    garbage ||= at > used;
    at = (used = end) - 1;
  }
  const keepFrom = Math.max(used, bytes.length - MAX_FRAME);
  return { replies, rest: bytes.subarray(keepFrom), garbage: garbage || keepFrom > used };
}
