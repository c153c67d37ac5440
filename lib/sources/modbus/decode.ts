import type { Value } from "../../model/reading.ts";
import { tidy, tidyFloat16, tidyFloat32 } from "../../util/decimal.ts";
import { type Condition, statusValues } from "../bms/conditions.ts";
import { bitsSet, nameBits, nameCode } from "../codes.ts";
import { scale } from "../scale.ts";
import { compute } from "./formulas.ts";
import {
  type Finishing,
  type ModbusProfile,
  type Register,
  STATUS_QUANTITIES,
  type WordOrder,
  WORDS,
} from "./profile.ts";

export interface Decoded {
  values: Record<string, Value>;
  /** Quantities whose value lay outside its possible range, and so reads as none. */
  impossible: string[];
}

/** Some monitors count a little past full. */
const MAX_CHARGE = 150;

const view = new DataView(new ArrayBuffer(8));

/** A register's bits, and how many it has. The whole of them is left in `view`. */
function patternOf(words: number[], register: Register, wordOrder?: WordOrder): { pattern: bigint; width: number } {
  const ordered = (register.word_order ?? wordOrder) === "low_first" ? words.toReversed() : words;
  let pattern = 0n;
  ordered.forEach((word, i) => {
    view.setUint16(2 * i, word);
    pattern = pattern << 16n | BigInt(word);
  });
  if (!register.mask) return { pattern, width: 16 * words.length };
  const mask = BigInt(register.mask);
  return { pattern: (pattern & mask) / (mask & -mask), width: (mask / (mask & -mask)).toString(2).length };
}

/** The number in a register before scaling, or null if it is marked absent or is no number. */
export function rawValue(words: number[], register: Register, wordOrder?: WordOrder): number | null {
  const { pattern, width } = patternOf(words, register, wordOrder);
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
  const { registers, computed = {}, finishing = {} } = profile;
  const all = new Map<string, Value>();
  const impossible = new Set<string>();
  const entries = Object.entries(registers);
  const isLacking = (name: string) =>
    Boolean(registers[name]?.optional) && all.get(name) === null && !impossible.has(name);
  const possible = (name: string, value: Value, { unit = "%", factor, ...limits }: Finishing) => {
    const { min = -Infinity, max = name === "soc" && unit === "%" && !factor ? MAX_CHARGE : Infinity } = limits;
    if (typeof value !== "number" || (value >= min && value <= max)) return value;
    impossible.add(name);
    return null;
  };

  // Scale factors and statuses first, since other registers depend on them.
  const dependent = ([, { times, only_if, exponent }]: [string, Register]) =>
    Number(Boolean(times || only_if || exponent));
  for (const [name, register] of entries.toSorted((a, b) => dependent(a) - dependent(b))) {
    const [other, wanted] = register.only_if ?? [];
    if (!words.has(name)) all.set(name, register.if_refused ?? null);
    else if (other && all.get(other) !== wanted) all.set(name, null);
    else all.set(name, possible(name, interpret(words.get(name)!, register, profile, all), register));
  }
  for (const [name, register] of entries) {
    const isUnknown = register.zero_needs && all.get(register.zero_needs) === null && !words.get(name)?.some(Boolean);
    all.set(name, isUnknown ? null : unwrapped(all.get(name)!, register, all));
  }
  for (const [name, { factor, positive_if }] of entries) {
    const value = corrected(all.get(name)!, factor);
    const isPositive = positive_if && all.get(positive_if[0]) === positive_if[1];
    all.set(name, isPositive && typeof value === "number" ? Math.abs(value) : value);
  }

  const pending = new Set(Object.keys(computed));
  const valueOf = (name: string): Value => {
    if (pending.delete(name) && (all.get(name) ?? null) === null) {
      const finish = finishing[name] ?? {};
      const made = computed[name].reduce<number | null>(
        (made, next) => made ?? compute(next, valueOf, isLacking),
        null,
      );
      all.set(name, made === null ? null : corrected(possible(name, scale(made, finish), finish), finish.factor));
    }
    return all.get(name) ?? null;
  };
  const published = [
    ...entries.filter(([, { hidden }]) => !hidden).map(([name]) => name),
    ...Object.keys(computed).filter((name) => !finishing[name]?.hidden),
  ];
  const values = { ...statusOf(profile, words), ...Object.fromEntries(published.map((name) => [name, valueOf(name)])) };
  return { values, impossible: published.filter((name) => impossible.has(name)) };
}

function interpret(words: number[], register: Register, profile: ModbusProfile, others: Map<string, Value>): Value {
  const raw = rawValue(words, register, profile.word_order);
  if (raw === null) return null;
  if (register.enum) return nameCode(raw, register.enum);
  if (register.bits) return nameBits(flagsOf(words, register, profile).faults, register.bits);
  const factors = (register.times ?? []).map((name) => others.get(name));
  if (register.exponent) {
    const exponent = others.get(register.exponent);
    factors.push(typeof exponent === "number" ? 10 ** exponent : null);
  }
  return factors.every((factor) => typeof factor === "number") ? scale(raw, register, factors) : null;
}

function corrected(value: Value, factor?: number): Value {
  return factor !== undefined && typeof value === "number" ? scale(value, {}, [factor]) : value;
}

/** Not as numbers, which would lose some of 64 bits. */
function flagsOf(words: number[], register: Register, profile: ModbusProfile): { faults: bigint; routine: bigint } {
  const { pattern } = patternOf(words, register, profile.word_order);
  const routine = (register.routine ?? []).reduce((bits, bit) => bits | 1n << BigInt(bit), 0n);
  return { faults: pattern & ~routine, routine: pattern & routine };
}

function statusOf(profile: ModbusProfile, words: Map<string, number[]>): Record<string, Value> {
  const raising = Object.entries(profile.registers).filter(([, { raises }]) => raises);
  if (!raising.length) return {};
  const told = raising.filter(([name, register]) =>
    words.has(name) && rawValue(words.get(name)!, register, profile.word_order) !== null
  );
  if (!told.length) return Object.fromEntries(STATUS_QUANTITIES.map((name) => [name, null]));
  const conditions = told.flatMap(([name, register]) => {
    const { faults, routine } = flagsOf(words.get(name)!, register, profile);
    const named = (flags: bigint, level: Condition["level"]): Condition[] =>
      (register.bits ? bitsSet(flags, register.bits) : flags ? [nameCode(Number(flags), register.enum ?? {})] : [])
        .map((words) => ({ words, level, blocks: [] }));
    return [...named(faults, register.raises === "alarm" ? "protection" : "warning"), ...named(routine, "routine")];
  });
  return statusValues({ conditions });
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
  const estimate = overflow && compute({ product: overflow, decimals: 0 }, (name) => others.get(name));
  const span = 2 ** 16 / divisor;
  if (typeof estimate !== "number") return value;
  const wraps = Math.round((estimate - value) / span);
  const end = type === "u16" ? span : span / 2;
  if (Math.abs(estimate) < 0.9 * end) return value;
  return wraps ? tidy(value + wraps * span) : Math.abs(value) >= end - 2 / divisor ? estimate : value;
}
