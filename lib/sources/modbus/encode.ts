// Turns a value into a register's words.
import { codeOf, type PortForm, scaledForm, wordsForm } from "../port.ts";
import { scale } from "../scale.ts";
import { rawValue } from "./decode.ts";
import { type ModbusProfile, type Register, tableOf, wordCount } from "./profile.ts";

/** Why a register cannot be written, if it cannot. */
export function whyReadOnly(register: Register, profile: ModbusProfile): string | undefined {
  const table = tableOf(register, profile);
  if (table === "input" || table === "discrete") {
    return `The ${table} table cannot be written. Only holding and coil can.`;
  }
  if (register.bits) return `A set of bits cannot be written. Give each bit a register with a "mask".`;
  if (register.factor) return `A register with a "factor" cannot be written. Correct its "divisor" instead.`;
  if (register.high_address !== undefined) return "Words that lie apart cannot be written at once.";
  if (profile.sunspec) return "A SunSpec device is only read.";
  return register.times || register.exponent || register.hidden || register.type === "sm8"
    ? "This register cannot be written."
    : undefined;
}

export function formOf(register: Register, profile: ModbusProfile): PortForm | undefined {
  if (whyReadOnly(register, profile)) return undefined;
  if (register.enum) return wordsForm(register.enum);
  const { type = "u16", mask, min = -Infinity, max = Infinity } = register;
  const within = (form: PortForm) => ({ ...form, min: Math.max(min, form.min!), max: Math.min(max, form.max!) });
  if (type[0] === "f") {
    const largest = { f16: 65_504, f32: 3.4e38 }[type as string] ?? 1e300;
    const nearest = (value: number) =>
      scale(rawValue(encode(value, register, profile), register, profile.word_order)!, register)!;
    return within({ ...scaledForm(-largest, largest, register), step: undefined, nearest });
  }
  const width = tableOf(register, profile) === "coil"
    ? 1
    : mask
    ? mask.toString(2).replace(/0+$/, "").length
    : Math.min(49, 16 * wordCount(register));
  const [low, high] = type[0] === "i" ? [-(2 ** (width - 1)), 2 ** (width - 1) - 1] : [0, 2 ** width - 1];
  return within(scaledForm(low, high, register));
}

/** With a `mask`, the other bits are kept from the words that the register `holds`. */
export function encode(
  value: number | string,
  register: Register,
  profile: ModbusProfile,
  holds: number[] = [],
): number[] {
  const { type = "u16", mask, divisor = 1, offset = 0 } = register;
  const inOrder = (words: number[]) =>
    (register.word_order ?? profile.word_order) === "low_first" ? words.toReversed() : words;
  const raw = register.enum ? codeOf(value, register.enum) : (Number(value) - offset) * divisor;
  const [view, count] = [new DataView(new ArrayBuffer(8)), wordCount(register)];
  const start = 8 - 2 * count;
  if (type === "f16") view.setFloat16(start, raw);
  else if (type === "f32") view.setFloat32(start, raw);
  else if (type === "f64") view.setFloat64(start, raw);
  else if (!mask) view.setBigInt64(0, BigInt(Math.round(raw)));
  else {
    const [bits, before] = [BigInt(mask), inOrder(holds).reduce((all, word) => all << 16n | BigInt(word), 0n)];
    view.setBigUint64(0, before & ~bits | BigInt(Math.round(raw)) * (bits & -bits) & bits);
  }
  return inOrder(Array.from({ length: count }, (_, i) => view.getUint16(start + 2 * i)));
}
