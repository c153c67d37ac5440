import { baseUnit, spelledAsUsual, unitConverter } from "../model/unit_scales.ts";
import { roundTo } from "../util/decimal.ts";

export function usualSpelling(unit: string): string {
  return spelledAsUsual(unit);
}

/** A known unit may have been typed in wide letters, as a plural, or with a space or a point in it. */
export function tidyUnit(unit?: string): string | undefined {
  const tidy = unit?.normalize("NFKC").replace(/\s|\.$/g, "").replace(/(?<=h)s$/i, "")
    .replace(/^(k?)(?:ilo)?watts?(?:-?(h)(?:ou)?rs?)?$/i, "$1W$2");
  return tidy && !baseUnit(unit!) && baseUnit(tidy) ? tidy : unit;
}

/** The unit that Skerry's own devices give such a value in. */
export function storedUnitFor(unit: string): string {
  const base = baseUnit(unit) ?? unit;
  return base === "Pa" ? "hPa" : base;
}

/** A function from one unit to another; undefined if they measure different things. */
export function converter(from: string, to: string): ((value: number) => number) | undefined {
  // A logger's whole degrees would otherwise get a tail of digits that it never measured.
  if (from === "°F" && to === "°C") return (value) => roundTo((value - 32) / 1.8, 2);
  return unitConverter(from, to);
}
