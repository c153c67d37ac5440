// Runs of registers that every battery's profile has.
import { sensorName } from "../../bms/pack_values.ts";
import type { Register } from "../profile.ts";

const NO_YES = { 0: "no", 1: "yes" };

/** Sixteen cells, from `first` on. */
export function cellRegisters(first: number, divisor: number): Record<string, Register> {
  return Object.fromEntries(
    Array.from(
      { length: 16 },
      (_, i) => [`cell_${i + 1}_voltage`, { address: first + i, divisor, absent: [0, 0xffff] }],
    ),
  );
}

/** The sensors on the cells, in tenths of a degree. */
export function sensorRegisters(first: number, count: number): Record<string, Register> {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [sensorName(i), tenths(first + i)]));
}

export function tenths(address: number): Register {
  return { address, type: "i16", divisor: 10 };
}

export function yesIfBit(address: number, bit: number): Register {
  return { address, mask: 1 << bit, enum: NO_YES };
}
