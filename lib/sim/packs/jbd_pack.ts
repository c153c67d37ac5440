import { sumOf } from "../../sources/bms/bytes.ts";
import { BASIC_INFO, CELLS } from "../../sources/jbd_bms/frames.ts";
import type { StreamDevice } from "../stream_server.ts";

/** In volts, amps, percent, °C and Ah. */
export interface PackState {
  cells: number[];
  current: number;
  soc: number;
  temperature: number;
  capacity: number;
  /** The make's own bits. */
  protections?: number;
  /** Bit 0 is cell 1. */
  balancing?: number;
  blocksCharge?: boolean;
  blocksDischarge?: boolean;
}

export const voltageOf = ({ cells }: PackState): number => cells.reduce((sum, volts) => sum + volts, 0);

/** Each rounded to 16 bits, high byte first. */
export function words(...values: number[]): number[] {
  return values.map(Math.round).flatMap((word) => [word >> 8 & 255, word & 255]);
}

export function jbdReply(register: number, data: number[], status = 0): Uint8Array {
  const body = Uint8Array.of(status, data.length, ...data);
  return Uint8Array.of(0xdd, register, ...body, ...words(-sumOf(body)), 0x77);
}

/** A pack with a JBD BMS. It is silent while `state` gives nothing. */
export function jbdPack(state: () => PackState | undefined): StreamDevice {
  return {
    speak: () => undefined,
    answer([start, kind, register]) {
      const pack = start === 0xdd && kind === 0xa5 ? state() : undefined;
      if (!pack) return undefined;
      if (register === CELLS) return jbdReply(register, words(...pack.cells.map((volts) => 1000 * volts)));
      if (register !== BASIC_INFO) return jbdReply(register, [], 0x80);
      const { current, soc, capacity, temperature, protections = 0, balancing = 0 } = pack;
      return jbdReply(register, [
        ...words(100 * voltageOf(pack), 100 * current, soc * capacity, 100 * capacity, 12, 0),
        ...words(balancing, balancing >>> 16, protections),
        ...[0x21, Math.round(soc), (pack.blocksCharge ? 0 : 1) | (pack.blocksDischarge ? 0 : 2), pack.cells.length, 2],
        ...words(2731 + 10 * temperature, 2735 + 10 * temperature),
      ]);
    },
  };
}
