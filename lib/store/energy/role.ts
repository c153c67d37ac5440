import { splitAmount } from "../../model/amounts.ts";
import type { QuantityInfo } from "../../model/device.ts";
import { isStringPower } from "../../model/inverter.ts";

export interface PowerRole {
  type: "power";
  /** Watts in one of the metric's units. */
  watts: number;
}

export interface CounterRole {
  type: "counter";
  /** kWh in one of the metric's units. */
  kwh: number;
  /** The device sets it back to zero each day, on its own clock. */
  daily: boolean;
  wraps?: number;
  /** Where it wrapped before each change of its unit or scale. */
  earlier?: { until: number; wraps?: number }[];
  /** The site's. A daily counter is taken to reset at midnight there, until it is seen to do so at another time. */
  timezone?: string;
}

/** The energy of one period. It has no ledger: its values are what it books. */
export interface AmountRole {
  /** kWh in one of the metric's units. */
  kwh: number;
  /** The counter that would measure the same flow, such as `pv_energy`. */
  base: string;
  period: string;
}

/** Counts up whenever the same readings would be booked otherwise, so that stored totals are worked out again. */
export const COUNTER_RULES = 3;

export type EnergyRole = PowerRole | CounterRole;

const WATTS = new Map([["W", 1], ["kW", 1000]]);
const KWH = new Map([["Wh", 0.001], ["kWh", 1], ["MWh", 1000]]);
/** Names that have the unit of a flow or a counter and are neither. */
const NOT_A_FLOW = /(^|_)(max|min|peak|limit|target|setpoint|rated|capacity|remaining|available|stored|yesterday)(_|$)/;

export function amountRole(quantity: string, { unit = "", coarse }: QuantityInfo): AmountRole | undefined {
  const [base, period] = splitAmount(quantity) ?? [];
  if (!base || !period || coarse || !KWH.has(unit) || NOT_A_FLOW.test(base)) return undefined;
  return { kwh: KWH.get(unit)!, base: base.replace(/_today$/, ""), period };
}

/** How a power or a counter takes part in energy totals, if it does. */
export function energyRole(quantity: string, { unit = "", wraps, coarse }: QuantityInfo): EnergyRole | undefined {
  if (coarse || NOT_A_FLOW.test(quantity)) return undefined;
  if (WATTS.has(unit)) return { type: "power", watts: WATTS.get(unit)! };
  if (KWH.has(unit) && !splitAmount(quantity)) {
    return { type: "counter", kwh: KWH.get(unit)!, daily: /(^|_)(today|daily)(_|$)/.test(quantity), wraps };
  }
  return undefined;
}

/** Whether counter `counter` measures the same flow as `other` on the same device, and measures it better. */
export function supersedes(counter: string, other: string): boolean {
  if (other === `${counter}_today`) return true;
  const prefix = /^(.*)energy(_today)?$/.exec(counter)?.[1];
  if (prefix === undefined) return false;
  const ofWholeDevice = ["", "charged_", "discharged_"].includes(prefix);
  return other === `${prefix}power` || (ofWholeDevice && other === "power");
}

/** Whether `other` is the flow of `quantity` again, seen on the far side of a charger. */
export function repeatsFlow(quantity: string, other: string): boolean {
  return other === "array_power" && ["power", "energy", "energy_today"].includes(quantity);
}

/** A power's positive and negative values are booked apart. */
export type Direction = "forward" | "reverse";

/** An inverter counts each direction of these by itself, and some makes only one. */
const ONE_WAY = new Map<string, [power: string, Direction]>([
  ["charged_energy", ["power", "forward"]],
  ["discharged_energy", ["power", "reverse"]],
  ["ac_in_energy", ["ac_in_power", "forward"]],
  ["exported_energy", ["ac_in_power", "reverse"]],
]);

/** The directions of `quantity` that `other`, on the same device, accounts for in its place. */
export function directionsCovered(
  quantity: string,
  other: string,
  { isCounter, ofInverter }: { isCounter: boolean; ofInverter: boolean },
): Direction[] {
  const oneWay = ofInverter && isCounter ? ONE_WAY.get(other.replace(/_today$/, "")) : undefined;
  if (oneWay?.[0] === quantity) return [oneWay[1]];
  const isCovered = (isCounter && supersedes(other, quantity)) ||
    (isStringPower(quantity) && other === "array_power") ||
    // An inverter's `power` is its battery's, and not what its solar makes.
    (repeatsFlow(other, quantity) && !(ofInverter && other === "power"));
  return isCovered ? ["forward", "reverse"] : [];
}

/** The direction in which a power or counter measures the flow that amounts of `base` give, if it does. */
export function directionOfAmounts(base: string, quantity: string, ofInverter: boolean): Direction | undefined {
  // The site's totals are powers whose names do not say so.
  if ([base, `${base}_today`, base.replace(/_energy$/, "")].includes(quantity)) return "forward";
  const oneWay = ONE_WAY.get(base);
  if (oneWay?.[0] === quantity) return oneWay[1];
  const whole = isStringPower(quantity) ? "array_power" : quantity;
  return directionsCovered(whole, base, { isCounter: true, ofInverter })[0];
}
