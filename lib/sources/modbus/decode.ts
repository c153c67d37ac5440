import type { Value } from "../../model/reading.ts";
import { roundTo, tidy, tidyFloat16, tidyFloat32 } from "../../util/decimal.ts";
import { nameBits, nameCode } from "../codes.ts";
import { scale } from "../scale.ts";
import { type Formula, type ModbusProfile, type Register, type WordOrder, WORDS } from "./profile.ts";

export interface Decoded {
  values: Record<string, Value>;
  /** Quantities whose value lay outside its possible range, and so reads as none. */
  impossible: string[];
}

const view = new DataView(new ArrayBuffer(8));

/** The number in a register before scaling, or null if it is marked absent or is no number. */
export function rawValue(words: number[], register: Register, wordOrder?: WordOrder): number | null {
  const ordered = (register.word_order ?? wordOrder) === "low_first" ? words.toReversed() : words;
  let pattern = 0n;
  ordered.forEach((word, i) => {
    view.setUint16(2 * i, word);
    pattern = pattern << 16n | BigInt(word);
  });
  let width = 16 * words.length;
  if (register.mask) {
    const mask = BigInt(register.mask);
    pattern = (pattern & mask) / (mask & -mask);
    width = (mask / (mask & -mask)).toString(2).length;
  }
  const type = register.type ?? "u16";
  let value = Number(type[0] === "i" ? BigInt.asIntN(width, pattern) : pattern);
  if (type === "sm8") value = value & 0x80 ? -(value & 0x7f) : value & 0x7f;
  else if (type === "f16") value = tidyFloat16(view.getFloat16(0));
  else if (type === "f32") value = tidyFloat32(view.getFloat32(0));
  else if (type === "f64") value = view.getFloat64(0);
  // A marker may be written as the bits (0xFFFF) or as the number (-1).
  const isAbsent = register.absent?.some((marker) => marker === value || marker === Number(pattern));
  return isAbsent || !Number.isFinite(value) ? null : value + 0;
}

/** Turns the words read from a device into its quantities. `words` lacks the registers that the device refused. */
export function decodeProfile(profile: ModbusProfile, words: Map<string, number[]>): Decoded {
  const all = new Map<string, Value>();
  const impossible: string[] = [];
  const entries = Object.entries(profile.registers);
  // Scale factors and statuses first, since other registers depend on them.
  const dependent = ([, { times, only_if }]: [string, Register]) => Number(Boolean(times || only_if));
  for (const [name, register] of entries.toSorted((a, b) => dependent(a) - dependent(b))) {
    const raw = words.has(name) ? rawValue(words.get(name)!, register, profile.word_order) : null;
    const applies = !register.only_if || all.get(register.only_if[0]) === register.only_if[1];
    let value = raw === null || !applies ? null : interpret(raw, register, all);
    if (typeof value === "number" && (value < (register.min ?? -Infinity) || value > (register.max ?? Infinity))) {
      if (!register.hidden) impossible.push(name);
      value = null;
    }
    all.set(name, value);
  }
  for (const [name, register] of entries) {
    const isUnknown = register.zero_needs && all.get(register.zero_needs) === null && !words.get(name)?.some(Boolean);
    all.set(name, isUnknown ? null : unwrapped(all.get(name)!, register, all));
  }
  for (const [name, formulas] of Object.entries(profile.computed ?? {})) {
    all.set(name, formulas.reduce<Value>((value, formula) => value ?? compute(formula, all), all.get(name) ?? null));
  }
  const published = [
    ...entries.filter(([, { hidden }]) => !hidden).map(([name]) => name),
    ...Object.keys(profile.computed ?? {}),
  ];
  return { values: Object.fromEntries(published.map((name) => [name, all.get(name)!])), impossible };
}

function interpret(raw: number, register: Register, others: Map<string, Value>): Value {
  if (register.enum) return nameCode(raw, register.enum);
  if (register.bits) return nameBits(raw, register.bits);
  const factors = numbers(register.times ?? [], others);
  if (!factors) return null;
  return scale(raw, register, factors);
}

/** A 16-bit register wraps, or sticks at its end, without a sign that it has. Only other registers can show it. */
function unwrapped(
  value: Value,
  { wide, overflow, type = "u16", divisor = 1 }: Register,
  others: Map<string, Value>,
): Value {
  if (typeof value !== "number" || WORDS[type] > 1) return value;
  const whole = wide && others.get(wide);
  if (typeof whole === "number") return Math.abs(whole - value) > 1 ? whole : value;
  const estimate = overflow && compute({ product: overflow, decimals: 0 }, others);
  const span = 2 ** 16 / divisor;
  if (typeof estimate !== "number") return value;
  const wraps = Math.round((estimate - value) / span);
  const end = type === "u16" ? span : span / 2;
  if (Math.abs(estimate) < 0.9 * end) return value;
  return wraps ? tidy(value + wraps * span) : Math.abs(value) >= end - 2 / divisor ? estimate : value;
}

function compute(formula: Formula, others: Map<string, Value>): Value {
  const terms = numbers("sum" in formula ? formula.sum : formula.product, others);
  if (!terms) return null;
  return "sum" in formula
    ? tidy(terms.reduce((a, b) => a + b))
    : roundTo(tidy(terms.reduce((a, b) => a * b)), formula.decimals);
}

function numbers(names: string[], values: Map<string, Value>): number[] | undefined {
  const found = names.map((name) => values.get(name));
  return found.every((value) => typeof value === "number") ? found : undefined;
}
