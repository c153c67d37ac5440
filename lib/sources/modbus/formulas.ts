// The quantities that a profile makes of others.
import type { Value } from "../../model/reading.ts";
import { roundTo, tidy } from "../../util/decimal.ts";
import { scale } from "../scale.ts";
import { type Formula, termsOf } from "./profile.ts";

/** `isLacking` says which terms a sum may go without. */
export function compute(
  formula: Formula,
  valueOf: (name: string) => Value | undefined,
  isLacking: (name: string) => boolean = () => false,
): number | null {
  const terms = termsOf(formula).filter((name) => !("sum" in formula && isLacking(name))).map(valueOf);
  if (!terms.length || !terms.every((term) => typeof term === "number")) return null;
  if ("sum" in formula) return added(terms);
  if ("difference" in formula) return added(terms.map((term, i) => i ? -term : term));
  const result = terms.reduce((a, b) => "product" in formula ? a * b : a / b);
  return Number.isFinite(result) ? roundTo(tidy(result), formula.decimals) + 0 : null;
}

/** The difference of two large numbers has their noise, which adding an offset takes off. */
function added(terms: number[]): number | null {
  return terms.reduce<number | null>((sum, offset) => sum === null ? null : scale(sum, { offset }), 0);
}
