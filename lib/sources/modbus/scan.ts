import type { Value } from "../../model/reading.ts";
import { type Clock, systemClock } from "../../util/clock.ts";
import type { Connection } from "./connection.ts";
import { ModbusException, NoAnswer } from "./errors.ts";
import { PacedUnit } from "./paced.ts";
import type { ModbusProfile } from "./profile.ts";
import { type ProfileName, PROFILES } from "./profiles/mod.ts";
import { recognise, type Recognised } from "./recognise.ts";
import { usualUnits } from "./scan_plan.ts";

export interface FoundUnit {
  unit: number;
  /** The profiles that fit it, with the values that they were told by. Empty for a device that Skerry does not know. */
  matches: { profile: ProfileName; values: Record<string, Value> }[];
}

const isDelicate = ({ pause = 0 }: ModbusProfile) => pause >= 500;

/** A device that wants long pauses is asked for early, and once it is known it is spared the other makes' questions. */
const [FIRST, ...REST] = Object.entries(PROFILES) as [ProfileName, ModbusProfile][];
const IN_TURN = [FIRST, ...REST.toSorted(([, a], [, b]) => Number(isDelicate(b)) - Number(isDelicate(a)))];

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

/**
 * Asks one unit what it is, by reads alone. Undefined if nothing is there. Throws if the line itself fails.
 * With `only`, no other profiles are tried. A SunSpec one is tried only so, since its addresses can harm other devices.
 */
export async function probeUnit(
  connection: Connection,
  unit: number,
  timeout: number,
  only?: ProfileName[],
  clock: Clock = systemClock,
): Promise<FoundUnit | undefined> {
  let matches: (FoundUnit["matches"][number] & Recognised)[] = [];
  const heard = { data: false, refusal: false, gateway: false };
  let isSilent = false;
  for (const [name, profile] of IN_TURN) {
    if (matches.some((match) => match.isProven && isDelicate(PROFILES[match.profile]))) break;
    if (only ? !only.includes(name) : !profile.identify) continue;
    // Some devices keep silent at a register that they lack. Where one is likely, it is asked for its own all the same.
    if (isSilent && !only && !usualUnits(profile).includes(unit)) continue;
    const ask = (pause?: number) => {
      const device = new PacedUnit(connection, unit, { timeout, pause }, clock, true);
      return recognise(profile, unit, async (range) => {
        const words = await device.read(range);
        heard.data = true;
        return words;
      });
    };
    try {
      // A device that needs a rest ignores what comes too soon. The others are not kept waiting for its sake.
      const found = await ask().catch((error) => {
        if (error instanceof NoAnswer && profile.pause && !isSilent) return ask(profile.pause);
        throw error;
      });
      if (found) matches.push({ profile: name, ...found });
    } catch (error) {
      if (error instanceof ModbusException) heard[error.fromGateway ? "gateway" : "refusal"] = true;
      else if (!(error instanceof NoAnswer)) throw error;
    } finally {
      isSilent = !heard.data && !heard.refusal && !heard.gateway;
    }
  }
  // A Renogy's temperatures pass for the voltage of a GX's battery. But a GX would have said that it lacks some service.
  if (!heard.gateway) matches.sort((a, b) => Number(isOfGx(a.profile)) - Number(isOfGx(b.profile)));
  if (matches.some(({ isProven }) => isProven)) matches = matches.filter(({ isProven }) => isProven);
  // A GX refuses an unknown address whether or not the unit exists, so refusals alone prove nothing behind a gateway.
  return heard.data || (heard.refusal && !heard.gateway)
    ? { unit, matches: matches.map(({ profile, values }) => ({ profile, values })) }
    : undefined;
}
