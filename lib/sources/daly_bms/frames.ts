// Daly's three protocols: A5, with 13 bytes a frame; and two forms of Modbus, whose replies begin D2 and 51.
import { endsInSum, withSum } from "../bms/bytes.ts";
import type { FrameRule } from "../bms/frame_finder.ts";
import { endsInCrc, withCrc } from "../modbus/framing.ts";

/** The addresses of those who ask: on a cable, and over Bluetooth. */
const [CABLE, BLUETOOTH] = [0x40, 0x80];

export function askA5(command: number, isBluetooth: boolean): Uint8Array {
  return withSum([0xa5, isBluetooth ? BLUETOOTH : CABLE, command, 8, 0, 0, 0, 0, 0, 0, 0, 0]);
}

/** A reply does not name its first register, so it is known by its first byte and its length. */
export interface Block {
  request: Uint8Array;
  answersAs: number;
  first: number;
  count: number;
}

const block = (unit: number, answersAs: number, first: number, count: number): Block => (
  { request: withCrc(Uint8Array.of(unit, 3, 0, first, 0, count)), answersAs, first, count }
);
export const D2_LONG: Block = block(0xd2, 0xd2, 0, 80);
export const D2_SHORT: Block = block(0xd2, 0xd2, 0, 62);
export const X81_FIRST: Block = block(0x81, 0x51, 0, 64);
export const X81_SECOND: Block = block(0x81, 0x51, 0x41, 62);
const BLOCKS = [D2_LONG, D2_SHORT, X81_FIRST, X81_SECOND];

export function blockAt(bytes: Uint8Array, at = 0): Block | undefined {
  if (bytes[at + 1] !== 3) return undefined;
  return BLOCKS.find(({ answersAs, count }) => bytes[at] === answersAs && bytes[at + 2] === 2 * count);
}

/** Another master's read of 80 settings looks like the long block, and has the password where that has nothing of use. */
export function maskBlock(frame: Uint8Array): Uint8Array {
  return blockAt(frame) === D2_LONG ? withCrc(frame.slice(0, -2).fill(0, 3 + 2 * 0x49, 3 + 2 * 0x4c)) : frame;
}

function beginsA5(bytes: Uint8Array, at: number): boolean {
  const command = bytes[at + 2];
  return bytes[at] === 0xa5 && bytes[at + 1] < 0x20 && command >= 0x90 && command <= 0x98 && bytes[at + 3] === 8;
}

export const DALY_FRAMES: FrameRule[] = [
  {
    longest: 13,
    lengthAt: (bytes, at) => beginsA5(bytes, at) ? 13 : 0,
    // One that has lost its end runs into the next, and passes its sum once in 256 times.
    isSound: (frame) => endsInSum(frame) && !frame.some((_, at) => at > 0 && beginsA5(frame, at)),
  },
  {
    longest: 165,
    lengthAt: (bytes, at) => blockAt(bytes, at) ? bytes[at + 2] + 5 : 0,
    isSound: endsInCrc,
  },
];
