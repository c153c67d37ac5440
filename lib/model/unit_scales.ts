import { tidy } from "../util/decimal.ts";

/** Each unit's base, how many of the base it is, and what it reads at the base's zero. */
const SCALES = new Map<string, [base: string, factor: number, zero?: number]>([
  ["mV", ["V", 0.001]],
  ["kV", ["V", 1000]],
  ["mA", ["A", 0.001]],
  ["mW", ["W", 0.001]],
  ["kW", ["W", 1000]],
  ["MW", ["W", 1e6]],
  ["kVA", ["VA", 1000]],
  ["Wh", ["kWh", 0.001]],
  ["MWh", ["kWh", 1000]],
  ["mAh", ["Ah", 0.001]],
  ["ms", ["s", 0.001]],
  ["min", ["s", 60]],
  ["h", ["s", 3600]],
  ["d", ["s", 86_400]],
  ["mL", ["L", 0.001]],
  ["m³", ["L", 1000]],
  ["km/h", ["m/s", 1 / 3.6]],
  ["kn", ["m/s", 1852 / 3600]],
  ["mph", ["m/s", 0.44704]],
  ["mm", ["m", 0.001]],
  ["cm", ["m", 0.01]],
  ["km", ["m", 1000]],
  ["ft", ["m", 0.3048]],
  ["hPa", ["Pa", 100]],
  ["mbar", ["Pa", 100]],
  ["kPa", ["Pa", 1000]],
  ["bar", ["Pa", 1e5]],
  ["psi", ["Pa", 6894.757293168]],
  ["kHz", ["Hz", 1000]],
  ["°F", ["°C", 1 / 1.8, 32]],
  ["K", ["°C", 1, 273.15]],
]);
const BASES = new Set([...SCALES.values()].map(([base]) => base));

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

export function spelledAsUsual(unit: string): string {
  return SPELLINGS.find(([pattern]) => pattern.test(unit))?.[1] ?? unit;
}

/** The unit in which all units of this one's kind can be given. Undefined for one that Skerry does not know. */
export function baseUnit(unit: string): string | undefined {
  const usual = spelledAsUsual(unit);
  return SCALES.get(usual)?.[0] ?? (BASES.has(usual) || usual === "%" ? usual : undefined);
}

/** A function from one unit to another; undefined unless they are known to measure the same thing. */
export function unitConverter(from: string, to: string): ((value: number) => number) | undefined {
  if (from === to) return (value) => value;
  const [[fromBase, fromFactor, fromZero = 0], [toBase, toFactor, toZero = 0]] = [from, to].map(spelledAsUsual)
    .map((unit) => SCALES.get(unit) ?? [unit, 1] as const);
  if (fromBase !== toBase) return undefined;
  // A subtraction leaves more noise than a product does.
  const digits = fromZero === toZero ? 15 : 12;
  return (value) => tidy((value - fromZero) * fromFactor / toFactor + toZero, digits);
}
