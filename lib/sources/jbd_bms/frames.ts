import { endsInSum, sumOf, viewOf } from "../bms/bytes.ts";
import type { FrameRule } from "../bms/frame_finder.ts";

export const [BASIC_INFO, CELLS] = [3, 4];
/** Some old boards put this where the register belongs. */
export const UNNAMED = 0xa5;

export const read = (register: number): Uint8Array => Uint8Array.of(0xdd, 0xa5, register, 0, 0xff, -register, 0x77);

/** With the factory's 000000. It changes nothing, and its answer says whether a password is set. */
export const LOG_IN: Uint8Array = Uint8Array.fromHex("ffaa15063030303030303b");

export const isLogInAnswer = (frame: Uint8Array): boolean => frame[0] === 0xff;

export const JBD_FRAMES: FrameRule[] = [
  {
    longest: 262,
    // The status tells a reply from the echo of a request.
    lengthAt: (bytes, at) =>
      bytes[at] === 0xdd && [BASIC_INFO, CELLS, UNNAMED].includes(bytes[at + 1]) && (bytes[at + 2] & 0x7f) === 0
        ? bytes[at + 3] + 7
        : 0,
    isSound: (frame) =>
      frame.at(-1) === 0x77 &&
      (sumOf(frame.subarray(2, -3)) + viewOf(frame).getUint16(frame.length - 3)) % 0x10000 === 0,
  },
  {
    longest: 6,
    lengthAt: (bytes, at) =>
      bytes[at] === 0xff && bytes[at + 1] === 0xaa && bytes[at + 2] === 0x15 && bytes[at + 3] === 1 ? 6 : 0,
    isSound: (frame) => endsInSum(frame.subarray(2)),
  },
];
