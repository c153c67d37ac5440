// Thermometers that are unplugged or broken go on sending numbers. Those are no temperatures, over any protocol.
import { standardUnit } from "./quantities.ts";
import type { Reading } from "./reading.ts";

/** A DS18B20 that is not there, in °C and °F; absolute zero; and the ends of a 16-bit register, as it is scaled. */
const FAULT_CODES = new Set([
  -127,
  -196.6,
  -273.15,
  -327.68,
  -327.67,
  -999,
  -3276.8,
  -3276.7,
  327.67,
  655.35,
  3276.7,
  6553.5,
]);
/** In °C. The coldest place on Earth is above the first, and a thermocouple melts below the second. */
const [COLDEST, HOTTEST] = [-100, 2000];

export function isFaultCode(value: number): boolean {
  return FAULT_CODES.has(value);
}

/** Without a unit, a quantity that is named like a temperature is judged only by the codes. */
function isImpossible(value: number, quantity: string, unit: string): boolean {
  const isNamedSo = () => /(^|_)(temp|temperature|t_?[cf])_?\d*(_|$)/.test(quantity);
  // Kelvins may be a difference, which can be anything.
  const celsius = /^(° ?|deg ?)C$|^℃$/.test(unit)
    ? value
    : /^(° ?|deg ?)F$|^℉$/.test(unit)
    ? (value - 32) / 1.8
    : undefined;
  if (celsius !== undefined) return celsius < COLDEST || celsius > HOTTEST || isFaultCode(value);
  return isFaultCode(value) && /^[CFK]?$/.test(unit) && isNamedSo();
}

/** The quantities among these that hold a temperature which no thermometer gives. */
export function impossibleTemperatures(
  values: Reading["values"],
  unitOf: (quantity: string) => string | undefined = () => undefined,
): string[] {
  const found: string[] = [];
  for (const quantity in values) {
    const value = values[quantity];
    if (typeof value !== "number" || (value >= COLDEST && value <= HOTTEST && !isFaultCode(value))) continue;
    if (isImpossible(value, quantity, unitOf(quantity) ?? standardUnit(quantity))) found.push(quantity);
  }
  return found;
}

/** The same values, with those quantities missing. */
export function withMissing(values: Reading["values"], quantities: string[]): Reading["values"] {
  return quantities.length ? { ...values, ...Object.fromEntries(quantities.map((name) => [name, null])) } : values;
}
