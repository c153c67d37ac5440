// Words for the codes and bit sets that devices send.
import { MAX_TEXT_LENGTH } from "../model/reading.ts";

export type Words = Record<number, string>;

export function nameCode(code: number, words: Words): string {
  return words[code] ?? `unknown (${code})`;
}

/** The words for the bits that are set, by `names` for each bit number. */
export function bitsSet(raw: number | bigint, names: Words): string[] {
  return [...BigInt.asUintN(64, typeof raw === "bigint" ? raw : BigInt(Math.trunc(raw))).toString(2)].reverse()
    .flatMap((digit, bit) => digit === "1" ? names[bit] ?? `bit ${bit}` : []);
}

/** Lists the bits that are set, or says "none". */
export function nameBits(raw: number | bigint, names: Words): string {
  const set = bitsSet(raw, names).join(", ") || "none";
  return set.length > MAX_TEXT_LENGTH ? `${set.slice(0, MAX_TEXT_LENGTH - 1)}…` : set;
}
