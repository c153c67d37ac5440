// Which model of a family a device is, by its type code.
import { withRegisters } from "./changes.ts";
import { rawValue } from "./decode.ts";
import { ModbusException, NoAnswer } from "./errors.ts";
import type { ModbusProfile, Variant } from "./profile.ts";
import { type ReadRange, RegisterReader } from "./register_reader.ts";

/** Null if the device has none. Ask it only of one that has just answered. Throws what `read` throws. */
export async function readTypeCode(profile: ModbusProfile, read: ReadRange): Promise<number | null> {
  const { type_code: code, variants = [] } = profile;
  if (!code) return null;
  try {
    const { words } = await new RegisterReader(withRegisters(profile, { code })).fetch(read, 0);
    return words.has("code") ? rawValue(words.get("code")!, code, profile.word_order) : null;
  } catch (error) {
    // One lost reply must not choose a scale. Where none hangs on the code, a device may keep silent at it.
    const mayBeSilent = variants.every(({ registers }) => !registers) && variants.some(({ codes }) => !codes);
    if (error instanceof ModbusException ? error.refusesRange : error instanceof NoAnswer && mayBeSilent) return null;
    throw error;
  }
}

/** `code` is null for a device that gives none. Undefined if no variant is for it. */
export function variantFor<V extends Variant>(code: number | null, variants: V[]): V | undefined {
  const hasCode = ({ codes }: V) =>
    code !== null && codes?.some((own) => typeof own === "number" ? own === code : code >= own[0] && code <= own[1]);
  return variants.find(hasCode) ?? variants.find(({ codes }) => !codes);
}

/** Whether all that a device has answered could be the zeros that many give for addresses they do not have. */
export function isBlank(words: Map<string, number[]>, names: Iterable<string> = words.keys()): boolean {
  return ![...names].some((name) => words.get(name)?.some(Boolean));
}
