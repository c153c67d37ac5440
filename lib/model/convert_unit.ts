// Brings a number from the unit in which it was sent to another.
import { roundTo, tidy } from "../util/decimal.ts";
import { CONVERSIONS } from "./units.ts";

type Conversions = typeof CONVERSIONS;

/** Units that devices send and pages never show, written as in `CONVERSIONS`. */
const ONLY_SENT: Conversions = {
  "V": { "mV": [1000], "kV": [0.001] },
  "A": { "mA": [1000] },
  "W": { "mW": [1000] },
  "kWh": { "mWh": [1e6], "Wmin": [60_000], "MWh": [0.001] },
  "Ah": { "mAh": [1000] },
  "°C": { "C": [1], "℃": [1], "celsius": [1], "F": [1.8, 32], "℉": [1.8, 32], "fahrenheit": [1.8, 32] },
  "hPa": { "Pa": [100], "kPa": [0.1], "bar": [0.001], "mmHg": [1 / 1.333224] },
  "m/s": { "ft/s": [1 / 0.3048], "yd/s": [1 / 0.9144] },
  "m": { "cm": [100], "mm": [1000] },
  "s": { "min": [1 / 60], "h": [1 / 3600] },
};

const UNITS = new Map(
  [CONVERSIONS, ONLY_SENT].flatMap((table) => Object.entries(table)).flatMap(([stored, others]) =>
    Object.entries<Conversions[string][string]>({ [stored]: [1], ...others })
      .map(([unit, [factor, offset = 0]]) => [unit, { stored, factor, offset }] as const)
  ),
);

/** The unit in which Skerry keeps what this one measures: V for mV. Undefined for one that it cannot convert. */
export function storedUnitOf(unit: string): string | undefined {
  return UNITS.get(unit)?.stored;
}

/** Undefined if the two units measure different things, or one is unknown. */
export function convertUnit(value: number, from: string, to: string): number | undefined {
  if (from === to) return value;
  const [a, b] = [UNITS.get(from), UNITS.get(to)];
  if (!a || a.stored !== b?.stored) return undefined;
  const converted = (value - a.offset) / a.factor * b.factor + b.offset;
  // Only a power of ten keeps the sender's digits. Other factors would add a tail that no sensor has.
  if (a.offset === b.offset && Number.isInteger(tidy(Math.log10(b.factor / a.factor)))) return tidy(converted);
  return roundTo(converted, to === "kWh" ? 6 : a.stored === "°C" ? 2 : 3);
}
