// Where to look for units, by what the profiles say of their devices.
import type { SerialSettings } from "../../transport/endpoint.ts";
import { resolveSource } from "./config.ts";
import type { ModbusProfile } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import type { ModbusScanFlags } from "./scan_flags.ts";

const LAST_STANDARD_UNIT = 247;
const NAMES = Object.keys(PROFILES) as ProfileName[];

/** The unit ids that a profile's devices are known to come with. */
export function usualUnits({ unit, other_units = [] }: ModbusProfile): number[] {
  return [...unit === undefined ? [] : [unit], ...other_units];
}

export function isStandardUnit(unit: number): boolean {
  return unit >= 1 && unit <= LAST_STANDARD_UNIT;
}

/** The standard's ids, and then those that a profile has beyond them. */
export function unitsToTry(): number[] {
  const standard = Array.from({ length: LAST_STANDARD_UNIT }, (_, i) => i + 1);
  return [...new Set([...standard, ...Object.values(PROFILES).flatMap(usualUnits)])];
}

/** Each way to set a serial line, Skerry's default first, with the units that are likely on it. Flags outrank profiles. */
export function linesToTry(
  { baud, parity, stopBits, profile: only }: ModbusScanFlags,
): { serial: SerialSettings; likely: number[] }[] {
  const lines = new Map<string, { serial: SerialSettings; likely: number[] }>();
  for (const profile of only ? [only] : [undefined, ...NAMES]) {
    const { serial } = resolveSource({
      connect: { kind: "serial", path: "" },
      profile,
      baud,
      parity,
      stop_bits: stopBits,
    });
    const line = lines.getOrInsert(JSON.stringify(serial), { serial, likely: [] });
    line.likely = [...new Set([...line.likely, ...profile ? usualUnits(PROFILES[profile]) : []])];
  }
  return [...lines.values()];
}
