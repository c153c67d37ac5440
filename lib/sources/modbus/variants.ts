// Which model of a family a device is, by its type code.
import type { ModbusProfile, Variant } from "./profile.ts";

/** A variant, with the profile that it makes. */
export interface Model extends Variant {
  profile: ModbusProfile;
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
