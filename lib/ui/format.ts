import type { Value } from "../model/reading.ts";
import { labelOf } from "../util/words.ts";

export { labelOf };

const ONE_DECIMAL = [
  "A",
  "°C",
  "°F",
  "K",
  "%",
  "Ah",
  "m/s",
  "km/h",
  "mph",
  "kn",
  "gal",
  "imp gal",
  "m",
  "ft",
  "°",
  "NM",
];

/** Rounded for reading at a glance. The API has every digit. */
export function formatNumber(value: number, unit = ""): string {
  const size = Math.abs(value);
  if (size >= 1e12) return value.toExponential(2).replace("-", "−");
  const usual = ["W", "Wh", "L", "hPa", "mbar"].includes(unit)
    ? (size < 10 ? 1 : 0)
    : ["V", "kWh", "kW", "inHg", "Hz"].includes(unit)
    ? 2
    : ONE_DECIMAL.includes(unit)
    ? 1
    : 3;
  const places = (unit === "V" || unit === "kWh") && size >= 100 ? 1 : usual;
  // These keep their decimals, so that a changing number does not jump about.
  const digits = ["V", "A", "kWh", "kn"].includes(unit) ? size.toFixed(places) : String(Number(size.toFixed(places)));
  const grouped = size >= 10_000 ? digits.replace(/\d(?=(\d{3})+(\.|$))(?<!\..*)/g, "$&\u202f") : digits;
  return value < 0 && Number(digits) ? `−${grouped}` : grouped;
}

/** A value and the unit to print after it. Missing is a dash, never a zero. */
export function formatValue(value: Value, unit: string): [text: string, unit: string] {
  if (value === null) return ["–", ""];
  if (typeof value === "string") {
    if (/^\d+v$/.test(value)) return [value.replace("v", " V"), ""];
    return [/^[a-z][a-z_]*(, [a-z_]+)*$/.test(value) ? labelOf(value.replaceAll(", ", ",_")) : value, ""];
  }
  if (unit === "o'clock") return [new Date(Math.round(value * 60) * 60_000).toISOString().slice(11, 16), ""];
  if (unit !== "s" || value < 120) return [formatNumber(value, unit), unit];
  if (value < 7200) return [String(Math.round(value / 60)), "min"];
  return value < 172_800 ? [(value / 3600).toFixed(1), "h"] : [(value / 86_400).toFixed(1), "d"];
}
