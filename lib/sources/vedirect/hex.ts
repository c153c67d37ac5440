// VE.Direct's request and reply frames. Nothing here can build one that restarts a device.
import type { Value } from "../../model/reading.ts";
import { nameBits, nameCode, type Words } from "../codes.ts";
import { type Scale, scale } from "../scale.ts";

export const [GET, SET] = [7, 8];
export const SERIAL_NUMBER = 0x010a;

export interface HexFrame {
  command: number;
  data: Uint8Array;
}

export interface RegisterReply {
  address: number;
  /** Whether it answers a set. */
  set?: boolean;
  /** Undefined if the device refuses the register. */
  value?: Uint8Array;
}

export const HEX_TYPES = ["unsigned", "signed", "text"] as const;

export interface HexRegister extends Scale {
  address: number;
  /** The width is the reply's. */
  type?: typeof HEX_TYPES[number];
  unit?: string;
  enum?: Words;
  bits?: Words;
}

/** Takes the digits between the colon and the line feed. */
export function parseHexFrame(digits: string): HexFrame | undefined {
  if (digits.length < 3 || digits.length % 2 === 0) return undefined;
  const bytes = Uint8Array.fromHex(`0${digits}`);
  if (bytes.reduce((sum, byte) => sum + byte) % 256 !== 0x55) return undefined;
  return { command: bytes[0], data: bytes.subarray(1, -1) };
}

export function getRequest(address: number): Uint8Array {
  return request([GET, address & 0xff, address >> 8, 0]);
}

export function setRequest(address: number, value: Uint8Array): Uint8Array {
  return request([SET, address & 0xff, address >> 8, 0, ...value]);
}

function request(bytes: number[]): Uint8Array {
  const check = bytes.reduce((rest, byte) => rest - byte, 0x55);
  return new TextEncoder().encode(`:${Uint8Array.of(...bytes, check).toHex().slice(1).toUpperCase()}\n`);
}

export function registerReply({ command, data }: HexFrame): RegisterReply | undefined {
  if ((command !== GET && command !== SET) || data.length < 3) return undefined;
  const about = { address: data[0] | data[1] << 8, ...command === SET && { set: true } };
  if (data[2]) return about;
  // With neither flags nor a value it is our own request, echoed.
  return data.length > 3 ? { ...about, value: data.subarray(3) } : undefined;
}

export function readRegister(bytes: Uint8Array, register: Omit<HexRegister, "address">): Value {
  if (register.type === "text") return /^[ -~]*/.exec(String.fromCharCode(...bytes))![0].trim() || null;
  if (bytes.length > 4) return null;
  const range = 2 ** (8 * bytes.length);
  let raw = bytes.reduceRight((value, byte) => 256 * value + byte, 0);
  const signed = register.type === "signed";
  if (raw === (signed ? range / 2 : range) - 1) return null;
  if (signed && raw >= range / 2) raw -= range;
  if (register.enum) return nameCode(raw, register.enum);
  return register.bits ? nameBits(raw, register.bits) : scale(raw, register);
}
