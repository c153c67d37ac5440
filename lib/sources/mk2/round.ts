// Turns the replies of one round of polling into quantities.
import type { Value } from "../../model/reading.ts";
import { tidy } from "../../util/decimal.ts";
import { nameBits, nameCode, type Words } from "../codes.ts";
import { wattsOf } from "../scale.ts";
import { frequency, int16, type Scale, scaled, uint16 } from "./scales.ts";
import { POWERS, SOC } from "./requests.ts";

/** Frames, whole. `phases` holds the DC frame at 0, and the AC frames from 1. */
export interface Round {
  phases: Uint8Array[];
  leds?: Uint8Array;
  soc?: Uint8Array;
  powers?: Uint8Array;
  state?: Uint8Array;
  limits?: Uint8Array;
}

type Values = Record<string, Value>;

const LEDS = ["mains", "absorption", "bulk", "float", "inverter", "overload", "low_battery", "temperature"];
const CHARGING = 9;
/** VE.Bus has its own numbers. These are the words that a GX gives them. */
const STATES: Words = [
  "off",
  "starting",
  "off",
  "slave",
  "inverting",
  "inverting",
  "low_power",
  "assisting",
  "passthrough",
];
const STAGES: Words = [
  "starting",
  "bulk",
  "absorption",
  "float",
  "storage",
  "repeated_absorption",
  "absorption",
  "equalize",
  "bulk_stopped",
];

/** How many phases the system has, by its first AC frame. */
export function phaseCount(firstPhase: Uint8Array | undefined): number {
  return firstPhase ? firstPhase[6] - 7 : 1;
}

export function valuesOf(round: Round, scales: Scale[]): Values {
  const { phases: [dc, ...ac], leds, soc, powers, limits } = round;
  const values = dcValues(dc, scales);
  ac.forEach((frame, i) => Object.assign(values, acValues(frame, i ? `l${i + 1}_` : "", scales)));
  if (ac[0]) values.ac_in_frequency = frequency(ac[0][15], scales[8]);
  const variable = (frame: Uint8Array, index: number, id: number, times?: number) =>
    frame.length > 6 + 2 * index
      ? scaled((id === SOC ? uint16 : int16)(frame, 4 + 2 * index), scales[id], times)
      : null;
  // Only the unit on the first phase is asked, so on more phases its watts are not the system's.
  if (powers && ac[0]) {
    const part = phaseCount(ac[0]) > 1 ? "l1_" : "";
    values[`ac_in_${part}power`] = variable(powers, 1, POWERS[1], -1);
    values[`ac_out_${part}power`] = variable(powers, 2, POWERS[2]);
  }
  if (soc) {
    const percent = variable(soc, 0, SOC, 100);
    values.soc = percent !== null && percent <= 100 ? percent : null;
  }
  const state = stateOf(round);
  return { ...values, ...(state && { state }), ...(limits && limitValues(limits)), ...(leds && ledValues(leds)) };
}

function dcValues(frame: Uint8Array, scales: Scale[]): Values {
  const amps = (at: number) => scaled((uint16(frame, at) | frame[at + 2] << 16) << 8 >> 8, scales[5]);
  const voltage = scaled(uint16(frame, 7), scales[4]);
  const [drawn, charged] = [amps(9), amps(12)];
  const current = drawn === null || charged === null ? null : tidy(charged - drawn, 9);
  return { voltage, current, power: wattsOf(voltage, current), ac_out_frequency: frequency(frame[15], scales[7]) };
}

/** Units describe their currents as unsigned, and then send negative ones. */
function acValues(frame: Uint8Array, part: string, scales: Scale[]): Values {
  return {
    [`ac_in_${part}voltage`]: scaled(uint16(frame, 7), scales[0]),
    [`ac_in_${part}current`]: scaled(int16(frame, 9), scales[1], frame[2]),
    [`ac_out_${part}voltage`]: scaled(uint16(frame, 11), scales[2]),
    [`ac_out_${part}current`]: scaled(int16(frame, 13), scales[3], frame[3]),
  };
}

/** From the best witness there is. Some units put nonsense into the AC frame's state byte. */
function stateOf({ state, phases, leds }: Round): string | undefined {
  if (state) return state[4] === CHARGING ? nameCode(state[5], STAGES) : nameCode(state[4], STATES);
  const code = phases[1]?.[5];
  if (code < CHARGING) return STATES[code];
  const isLit = (name: string) => leds && leds[3] >> LEDS.indexOf(name) & 1;
  const stage = ["absorption", "bulk", "float"].find(isLit);
  if (stage || code === CHARGING) return stage ?? "charging";
  if (isLit("inverter")) return "inverting";
  return code === undefined ? undefined : nameCode(code, STATES);
}

function ledValues([, , , lit, blinking]: Uint8Array): Values {
  const level = (name: string) => {
    const bit = 1 << LEDS.indexOf(name);
    return blinking & bit ? "warning" : lit & bit ? "alarm" : "ok";
  };
  return {
    leds: nameBits(lit, LEDS),
    leds_blinking: nameBits(blinking, LEDS),
    overload_alarm: level("overload"),
    low_battery_alarm: level("low_battery"),
    temperature_alarm: level("temperature"),
  };
}

export function limitValues(frame: Uint8Array): Values {
  const modes = ["off", "charger_only", "inverter_only", "on"];
  return { current_limit: uint16(frame, 11) / 10, ...((frame[0] & 0x7f) >= 13 && { mode: modes[frame[13] >> 4 & 3] }) };
}
