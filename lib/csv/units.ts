import { roundTo, tidy } from "../util/decimal.ts";

/** Each unit's base, and how many of the base it is. */
const SCALES = new Map<string, [base: string, factor: number]>([
  ["mV", ["V", 0.001]],
  ["kV", ["V", 1000]],
  ["mA", ["A", 0.001]],
  ["mW", ["W", 0.001]],
  ["kW", ["W", 1000]],
  ["Wh", ["kWh", 0.001]],
  ["MWh", ["kWh", 1000]],
  ["mAh", ["Ah", 0.001]],
  ["min", ["s", 60]],
  ["h", ["s", 3600]],
  ["m³", ["L", 1000]],
  ["km/h", ["m/s", 1 / 3.6]],
  ["kn", ["m/s", 1852 / 3600]],
]);

const SPELLINGS: [RegExp, string][] = [
  [/^(v|volts?|vdc|vac)$/i, "V"],
  [/^(a|amps?|amperes?)$/i, "A"],
  [/^(w|watts?)$/i, "W"],
  [/^kw$/i, "kW"],
  [/^wh$/i, "Wh"],
  [/^kwh$/i, "kWh"],
  [/^ah$/i, "Ah"],
  [/^hz$/i, "Hz"],
  [/^(l|lit(er|re)s?)$/i, "L"],
  [/^(%|percent|pct)$/i, "%"],
  [/^(℃|(Â?[°º]|deg ?)?c|celsius)$/i, "°C"],
  [/^(℉|(Â?[°º]|deg ?)?f|fahrenheit)$/i, "°F"],
];

export function usualSpelling(unit: string): string {
  return SPELLINGS.find(([pattern]) => pattern.test(unit))?.[1] ?? unit;
}

/** A function from one unit to another; undefined if they measure different things. */
export function converter(from: string, to: string): ((value: number) => number) | undefined {
  if (from === to) return (value) => value;
  if (from === "°F" && to === "°C") return (value) => roundTo((value - 32) / 1.8, 2);
  const [[fromBase, fromFactor], [toBase, toFactor]] = [from, to].map((unit) => SCALES.get(unit) ?? [unit, 1] as const);
  return fromBase === toBase ? (value) => tidy(value * fromFactor / toFactor) : undefined;
}
