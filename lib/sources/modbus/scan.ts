import type { Value } from "../../model/reading.ts";
import type { Connection } from "./connection.ts";
import { decodeProfile } from "./decode.ts";
import { decodePack } from "./decode_pack.ts";
import { ModbusException, NoAnswer } from "./errors.ts";
import type { ModbusProfile } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { RegisterReader } from "./register_reader.ts";
import { usualUnits } from "./scan_plan.ts";

export interface FoundUnit {
  unit: number;
  /** The profiles that fit it, with the values that they were told by. Empty for a device that Skerry does not know. */
  matches: { profile: ProfileName; values: Record<string, Value> }[];
}

export function isOfGx(profile: ProfileName): boolean {
  return profile.startsWith("victron-");
}

/** One unit that can only be a GX's makes the others its services too, whatever else their registers happen to fit. */
export function preferringGx(units: FoundUnit[]): FoundUnit[] {
  const isGx = units.some(({ matches }) => matches.length && matches.every(({ profile }) => isOfGx(profile)));
  return !isGx ? units : units.map(({ unit, matches }) => (
    { unit, matches: matches.toSorted((a, b) => Number(isOfGx(b.profile)) - Number(isOfGx(a.profile))) }
  ));
}

/** A profile cut down to the registers that identify it, and those that they depend on. */
function identifying(profile: ModbusProfile): ModbusProfile {
  const names = Object.keys(profile.identify ?? {}).flatMap((name) => {
    const { times = [], only_if } = profile.registers[name];
    return [name, ...times, ...only_if?.slice(0, 1) ?? []];
  });
  return {
    ...profile,
    computed: {},
    registers: Object.fromEntries(names.map((name) => [name, profile.registers[name]])),
  };
}

/**
 * Asks one unit what it is, by reads alone. Undefined if nothing is there. Throws if the line itself fails.
 * With a `make`, only the profiles whose names begin with it are tried.
 */
export async function probeUnit(
  connection: Connection,
  unit: number,
  timeout: number,
  make = "",
): Promise<FoundUnit | undefined> {
  const matches: FoundUnit["matches"] = [];
  const heard = { data: false, refusal: false, gateway: false };
  let isSilent = false;
  for (const [name, whole] of Object.entries(PROFILES) as [ProfileName, ModbusProfile][]) {
    if (!name.startsWith(make)) continue;
    // Some devices keep silent at a register that they lack. Where one is likely, it is asked for its own all the same.
    if (isSilent && !make && !usualUnits(whole).includes(unit)) continue;
    const profile = identifying(whole);
    try {
      const { words } = await new RegisterReader(profile).fetch((range) => connection.read(unit, range, timeout), 0);
      heard.data = true;
      const { values } = decodeProfile(profile, words);
      const fits = Object.entries(profile.identify!).every(([quantity, [min, max]]) => {
        const value = values[quantity];
        return typeof value === "number" && value >= min && value <= max;
      });
      // Many servers answer zeros for addresses that they do not have.
      if (!fits || ![...words.values()].flat().some(Boolean)) continue;
      const all = whole.pack &&
        await new RegisterReader(whole).fetch((range) => connection.read(unit, range, timeout), 0);
      if (!all || !decodePack(whole, all.words).mismatch) matches.push({ profile: name, values });
    } catch (error) {
      if (error instanceof ModbusException) heard[error.fromGateway ? "gateway" : "refusal"] = true;
      else if (!(error instanceof NoAnswer)) throw error;
    } finally {
      isSilent = !heard.data && !heard.refusal && !heard.gateway;
    }
  }
  // A Renogy's temperatures pass for the voltage of a GX's battery. But a GX would have said that it lacks some service.
  if (!heard.gateway) matches.sort((a, b) => Number(isOfGx(a.profile)) - Number(isOfGx(b.profile)));
  // Cells that add up to a voltage are no coincidence, as a few values in their ranges may be.
  const hasCells = ({ profile }: FoundUnit["matches"][number]) => Number("pack" in PROFILES[profile]);
  matches.sort((a, b) => hasCells(b) - hasCells(a));
  // A GX refuses an unknown address whether or not the unit exists, so refusals alone prove nothing behind a gateway.
  return heard.data || (heard.refusal && !heard.gateway) ? { unit, matches } : undefined;
}
