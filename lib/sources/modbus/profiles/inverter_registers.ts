// The kinds of register that most inverters have.
import type { Words } from "../../codes.ts";
import type { Register } from "../profile.ts";

export const tenths = (address: number): Register => ({ address, divisor: 10 });
export const signed = (address: number): Register => ({ address, type: "i16" });
/** A lifetime counter in tenths of a kWh. */
export const counter = (address: number): Register => ({ address, type: "u32", divisor: 10 });

/** Names each bit as the device's display does, such as F18, with its meaning where that is known. */
export function displayCodes(letter: string, first: number, count: number, meanings: Words): Words {
  return Object.fromEntries(Array.from({ length: count }, (_, bit) => [
    bit,
    `${letter}${String(first + bit).padStart(2, "0")} ${meanings[first + bit] ?? ""}`.trim(),
  ]));
}

/** One meaning for several codes. */
export function alike(codes: number[], meaning: string): Words {
  return Object.fromEntries(codes.map((code) => [code, meaning]));
}
