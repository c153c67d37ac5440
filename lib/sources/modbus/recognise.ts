// Whether a unit is the device that a profile is for, by as few reads as will tell.
import type { Value } from "../../model/reading.ts";
import { withChanges, withRegisters } from "./changes.ts";
import { decodeProfile } from "./decode.ts";
import { decodePack } from "./decode_pack.ts";
import { WrongDevice } from "./errors.ts";
import { FIRST_RISKY_ADDRESS, type ModbusProfile } from "./profile.ts";
import { type ReadRange, RegisterReader } from "./register_reader.ts";
import { SunSpecReader } from "./sunspec.ts";
import { isBlank, readTypeCode, variantFor } from "./variants.ts";

export interface Recognised {
  /** The values that it was told by. */
  values: Record<string, Value>;
  /** A type code, or cells that add up to a voltage, are no coincidence, as a few values in their ranges may be. */
  isProven: boolean;
}

/** Undefined if the unit is something else. Throws what `read` throws. */
export async function recognise(whole: ModbusProfile, unit: number, read: ReadRange): Promise<Recognised | undefined> {
  if (whole.sunspec) return await recogniseGateway(whole, read);
  const harmless: ReadRange = (range) =>
    range.address + range.count > FIRST_RISKY_ADDRESS
      ? Promise.reject(new Error(`A scan must not read address ${range.address}.`))
      : read(range);
  const fetch = async (profile: ModbusProfile) => (await new RegisterReader(profile).fetch(harmless, 0)).words;
  const asked = identifying(whole);
  const words = await fetch(asked);
  if (isBlank(words)) return undefined;

  const variant = variantFor(await readTypeCode(whole, harmless), whole.variants ?? []);
  if (whole.type_code && (!variant || variant.wrong)) return undefined;
  const { values: all } = decodeProfile(withChanges(asked, variant?.registers), words);
  const fits = Object.entries({ ...whole.identify, ...variant?.identify }).every(([quantity, [min, max]]) => {
    const value = all[quantity];
    return typeof value === "number" && value >= min && value <= max && (quantity !== "unit_id" || value === unit);
  });
  if (!fits) return undefined;
  if (whole.pack && decodePack(whole, await fetch(whole)).mismatch) return undefined;
  const shown = Object.keys(whole.identify!).filter((name) => name in whole.registers);
  return {
    values: Object.fromEntries(shown.map((name) => [name, all[name]])),
    isProven: Boolean(whole.pack || variant?.codes || "unit_id" in all),
  };
}

/** A profile cut down to the registers that identify it, and those that they depend on. */
function identifying(profile: ModbusProfile): ModbusProfile {
  const { identify, variants = [] } = profile;
  const registers = { ...profile.registers, ...profile.probes };
  const names = [identify, ...variants.map((variant) => variant.identify)]
    .flatMap((ranges) => Object.keys(ranges ?? {}))
    .flatMap((name) => [name, ...registers[name].times ?? [], ...registers[name].only_if?.slice(0, 1) ?? []]);
  return withRegisters(profile, Object.fromEntries(names.map((name) => [name, registers[name]])));
}

async function recogniseGateway(profile: ModbusProfile, read: ReadRange): Promise<Recognised | undefined> {
  try {
    const found = Map.groupBy(await new SunSpecReader(profile).fetch(read, 0), ({ block }) => block.name);
    return { values: Object.fromEntries([...found].map(([name, devices]) => [name, devices.length])), isProven: true };
  } catch (error) {
    if (!(error instanceof WrongDevice)) throw error;
  }
}
