// Judges a value against what its quantity takes and the config allows.
import { type Form, truthOf } from "../model/control.ts";
import { toName, type Value } from "../model/reading.ts";
import type { PortForm } from "../sources/port.ts";
import { InputError } from "../util/errors.ts";
import type { WriteRule } from "./config.ts";

const same = (a: string, b: string) => a === b || toName(a) === toName(b);

/** What both the device and the config allow. */
export function narrowed({ values, min, max, step }: PortForm, rule: WriteRule): Form {
  const allowed = (word: string) => rule.values?.some((given) => same(given, word)) ?? true;
  if (values) return { values: values.filter(allowed) };
  const [low, high] = [
    Math.max(min ?? -Infinity, rule.min ?? -Infinity),
    Math.min(max ?? Infinity, rule.max ?? Infinity),
  ];
  return { min: Number.isFinite(low) ? low : undefined, max: Number.isFinite(high) ? high : undefined, step };
}

/** The value to send. Nothing is clamped: what does not fit throws an InputError. */
export function checked(given: unknown, form: PortForm, rule: WriteRule): number | string {
  const { values, min = -Infinity, max = Infinity, step } = narrowed(form, rule);
  if (values) {
    const truth = typeof given === "boolean"
      ? given
      : typeof given === "string"
      ? truthOf(given.toLowerCase())
      : undefined;
    const named = typeof given === "number" ? (form.codes ?? { 0: "off", 1: "on" })[given] : given;
    const word = values.find((word) => typeof named === "string" && same(word, named)) ??
      values.find((word) => truth !== undefined && truthOf(word) === truth) ??
      // A relay whose two words are the owner's own, such as stop and run.
      values.find((word) =>
        typeof given === "boolean" && form.values!.length === 2 && form.codes?.[Number(given)] === word
      );
    if (word === undefined) throw new InputError(`It takes one of: ${values.join(", ")}.`);
    return word;
  }
  const value = typeof given === "boolean" ? Number(given) : given;
  if (typeof value !== "number" || !Number.isFinite(value)) throw new InputError("It takes a number.");
  if (value < min || value > max) {
    throw new InputError(`${value} is outside its limits. It takes from ${min} to ${max}.`);
  }
  if (rule.values && !rule.values.map(Number).includes(value)) {
    throw new InputError(`It takes one of: ${rule.values.join(", ")}.`);
  }
  const steps = step && (value - (form.origin ?? 0)) / step;
  if (steps && Math.abs(steps - Math.round(steps)) > 1e-4 + 1e-15 * steps) {
    throw new InputError(`It goes in steps of ${Number(step.toPrecision(6))}, and ${value} lies between two.`);
  }
  const nearest = form.nearest?.(value) ?? value;
  if (nearest < min || nearest > max) {
    throw new InputError(`The nearest that it can hold is ${nearest}, outside its limits.`);
  }
  return nearest;
}

export function canOpen(form: PortForm): boolean {
  try {
    return (checked(false, form, {}), true);
  } catch {
    return false;
  }
}

/** Whether a switch that holds this value is on. */
export function isOn(value: Value, form?: PortForm): boolean | undefined {
  const code = form?.values?.length === 2 ? [0, 1].find((code) => form.codes?.[code] === value) : undefined;
  return truthOf(value) ?? (code === undefined ? undefined : code === 1);
}

export function confirms(held: Value, value: number | string): boolean {
  if (typeof held === "number" && typeof value === "number") return Math.abs(held - value) <= 1e-9 * Math.abs(value);
  return held === value || ((value === "on" || value === "off") && truthOf(held) === truthOf(value));
}
