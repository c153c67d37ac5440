// JK's two wire forms: records of 300 bytes, over Bluetooth and a PB model's RS485; and tagged replies, over UART.
import { endsInSum, hasAt, repeatsHeader, sumOf, viewOf, withSum } from "../bms/bytes.ts";
import type { FrameRule } from "../bms/frame_finder.ts";
import { endsInCrc, withCrc } from "../modbus/framing.ts";

const RECORD_HEADER = [0x55, 0xaa, 0xeb, 0x90];
const RECORD_LENGTH = 300;
export const [SETTINGS, CELL_INFO, DEVICE_INFO] = [1, 2, 3];

export const isRecord = (frame: Uint8Array): boolean =>
  frame.length === RECORD_LENGTH && hasAt(frame, 0, RECORD_HEADER);
export const isTagged = (frame: Uint8Array): boolean => hasAt(frame, 0, [0x4e, 0x57]) && frame.length > 21;
export const isPoll = (frame: Uint8Array): boolean => frame.length === 11;
export const isAcknowledgement = (frame: Uint8Array): boolean => frame.length === 8;

const bluetoothRequest = (command: number) => withSum([0xaa, 0x55, 0x90, 0xeb, command, ...Array(14).fill(0)]);
export const ASK_DEVICE_INFO: Uint8Array = bluetoothRequest(0x97);
export const ASK_CELL_INFO: Uint8Array = bluetoothRequest(0x96);
export const ASK_TAGGED: Uint8Array = Uint8Array.fromHex("4e5700130000000006030000000000006800000129");

/** A PB model is polled by a write. The registers beside these two shut it down or change its limits. */
export function poll(address: number, type: "cells" | "device"): Uint8Array {
  return withCrc(Uint8Array.of(address, 0x10, 0x16, type === "cells" ? 0x20 : 0x1c, 0, 1, 2, 0, 0));
}

export const readFirstCell = (address: number): Uint8Array => withCrc(Uint8Array.of(address, 3, 0x12, 0, 0, 1));
export const isReadAnswer = (frame: Uint8Array): boolean => frame.length === 7;

const modbusRule = (length: number, afterAddress: number[]): FrameRule => ({
  longest: length,
  lengthAt: (bytes, at) => hasAt(bytes, at + 1, afterAddress) ? length : 0,
  isSound: endsInCrc,
});

export const JK_FRAMES: FrameRule[] = [
  {
    longest: RECORD_LENGTH,
    lengthAt: (bytes, at) =>
      hasAt(bytes, at, RECORD_HEADER) && [SETTINGS, CELL_INFO, DEVICE_INFO].includes(bytes[at + 4]) ? RECORD_LENGTH : 0,
    isSound: (frame) => endsInSum(frame) && !repeatsHeader(frame, RECORD_HEADER),
  },
  {
    longest: 600,
    lengthAt: (bytes, at) => hasAt(bytes, at, [0x4e, 0x57]) ? (bytes[at + 2] << 8 | bytes[at + 3]) + 2 : 0,
    isSound: (frame) =>
      isTagged(frame) && frame.at(-5) === 0x68 &&
      (sumOf(frame.subarray(0, -4)) & 0xffff) === viewOf(frame).getUint16(frame.length - 2),
  },
  modbusRule(7, [3, 2]),
  modbusRule(8, [0x10, 0x16]),
  modbusRule(11, [0x10, 0x16]),
];
