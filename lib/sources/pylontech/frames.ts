// A frame is "~", pairs of hex digits and a carriage return.
import { sumOf } from "../bms/bytes.ts";
import type { FrameRule } from "../bms/frame_finder.ts";

/** The only commands that are ever sent. Their neighbours set limits and turn a module off. */
export const [VALUES, ALARMS, LIMITS] = [0x42, 0x44, 0x92] as const;
export const BATTERY = 0x46;
/** Everything but INFO. */
const OVERHEAD = 18;

export interface Message {
  version: number;
  address: number;
  device: number;
  /** A request's command, or a reply's result. */
  code: number;
  info: Uint8Array;
}

const TEXT = new TextDecoder();
const ascii = (bytes: Uint8Array) => TEXT.decode(bytes);
const hex = (value: number, digits: number) => value.toString(16).toUpperCase().padStart(digits, "0");
const digitSum = (value: number) => [0, 4, 8, 12].reduce((sum, shift) => sum + (value >> shift & 15), 0);

export function encode({ version, address, device, code, info }: Message): Uint8Array {
  const length = 2 * info.length;
  const body = Uint8Array.of(version, address, device, code).toHex() + hex((-digitSum(length) & 15) << 12 | length, 4) +
    info.toHex();
  const text = body.toUpperCase();
  return new TextEncoder().encode(`~${text}${hex(-sumOf(new TextEncoder().encode(text)) & 0xffff, 4)}\r`);
}

export function request(
  version: number,
  address: number,
  code: typeof VALUES | typeof ALARMS | typeof LIMITS,
): Uint8Array {
  return encode({ version, address, device: BATTERY, code, info: Uint8Array.of(address) });
}

export function messageOf(frame: Uint8Array): Message {
  const bytes = Uint8Array.fromHex(ascii(frame.subarray(1, -5)));
  return { version: bytes[0], address: bytes[1], device: bytes[2], code: bytes[3], info: bytes.subarray(6) };
}

/** Results are small numbers, or 0x90 and 0x91. */
export function isRequest(frame: Uint8Array): boolean {
  const { code } = messageOf(frame);
  return code >= 0x40 && code !== 0x90 && code !== 0x91;
}

export const PYLONTECH_FRAMES: FrameRule[] = [{
  longest: 0xfff + OVERHEAD,
  lengthAt(bytes, at) {
    const length = bytes[at] === 0x7e ? parseInt(ascii(bytes.subarray(at + 9, at + 13)), 16) : NaN;
    return length >= 0 && digitSum(length) % 16 === 0 ? (length & 0xfff) + OVERHEAD : 0;
  },
  isSound: (frame) =>
    /^~([0-9a-f]{2})+[\r\n]$/i.test(ascii(frame)) &&
    (sumOf(frame.subarray(1, -5)) + parseInt(ascii(frame.subarray(-5, -1)), 16)) % 0x10000 === 0,
}];
