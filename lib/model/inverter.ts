// An all-in-one inverter has solar, a battery, loads and AC sources on one device, and its quantities' names tell which.
import type { DeviceKind } from "./device.ts";

/** What Skerry works out for an inverter that does not measure its AC input. */
export const ESTIMATED_INPUT = "estimated_ac_in_power";

/** A device of no kind is one if it has an AC output and a battery side, with solar or a charge. */
export function isInverter(kind: DeviceKind | undefined, has: (quantity: string) => boolean): boolean {
  return kind === "inverter" ||
    ((kind ?? "other") === "other" && has("ac_out_power") && ["power", "current"].some(has) &&
      ["array_power", "array_1_power", "soc"].some(has));
}

/** Whether it is the power of one solar string, which `array_power` has in it. */
export function isStringPower(quantity: string): boolean {
  return /^array_\d+_power$/.test(quantity);
}
