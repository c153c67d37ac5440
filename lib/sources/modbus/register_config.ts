import * as field from "../../fields/fields.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { suggest } from "../../util/suggest.ts";
import { scaleFields } from "../common_fields.ts";
import { whyReadOnly } from "./encode.ts";
import {
  isBitTable,
  type ModbusProfile,
  type Register,
  type RegisterType,
  tableOf,
  TABLES,
  wordCount,
  WORDS,
} from "./profile.ts";

const TYPES = Object.keys(WORDS) as RegisterType[];

/** Also takes the spellings of device manuals: uint16, int32, s16, float32. */
const type = field.scalar(`one of: ${TYPES.join(", ")}`, (text) => {
  const short = text.toLowerCase().replace(/^uint/, "u").replace(/^(s?int|s(?=\d))/, "i").replace(/^float(?=\d)/, "f");
  const found = field.findChoice(short, TYPES);
  if (!found) throw new InputError(`No register type is called ${quoted(text)}. Use one of: ${TYPES.join(", ")}.`);
  return found;
}, { choices: TYPES, pattern: /^((uint|s?int|s)(16|32|64)|float(16|32|64))$/i });

function namesByNumber(min: number, max: number): field.Field<Record<number, string>> {
  const readKey = (key: string) => {
    if (key.trim() && Number.isInteger(Number(key)) && Number(key) >= min && Number(key) <= max) return;
    throw new InputError(`${quoted(key)} is not a whole number from ${min} to ${max}. Write the number first: 0: off.`);
  };
  return field.named(readKey, field.text(64), 1000)
    .transform((names) => Object.fromEntries(Object.entries(names).map(([key, name]) => [Number(key), name])));
}

const keys = field.lazy(() =>
  field.group({
    address: field.optional(
      field.integer(0, 65535),
      "Address",
      "As sent on the wire, counted from 0. A manual's 40011 is holding register 10.",
    ),
    table: field.optional(
      field.choice("table", TABLES),
      "Table",
      "The table that it is in. By default it is the profile's, or holding.",
    ),
    type: field.optional(type, "Type", "How its words are read. A new register is u16 by default."),
    word_order: field.optional(
      field.choice("word order", ["high_first", "low_first"] as const),
      "Word order",
      "For types of several words. By default it is the profile's, or high_first.",
    ),
    absent: field.optional(
      field.oneOrList(field.number(), 16),
      "Absent",
      "Raw values that mean that there is no value, such as 0x7FFF.",
    ),
    mask: field.optional(field.integer(1, Number.MAX_SAFE_INTEGER), "Mask", "Takes these bits alone, shifted down."),
    ...scaleFields,
    min: field.optional(field.number(), "Lowest value", "A lower value reads as none."),
    max: field.optional(field.number(), "Highest value", "A higher value reads as none."),

    enum: field.optional(
      namesByNumber(-(2 ** 31), 2 ** 32),
      "Words by number",
      "Turns numbers into words, such as { 0: off, 1: running }.",
    ),
    bits: field.optional(
      namesByNumber(0, 52),
      "Words by bit",
      "Names the bits, counted from 0. The value lists those that are set.",
    ),
    writable: field.optional(field.boolean, "Writable", "Lets the owner and the controls write it.", false),
    write_multiple: field.optional(
      field.boolean,
      "Write as several",
      "Writes with function 15 or 16, for a device that lacks 5 or 6.",
      false,
    ),
  })
);

const leftOut = field.scalar("a group such as { address: 10, type: u16 }", (text): false => {
  if (/^(false|no|off)$/i.test(text)) return false;
  const advice = /^\d/.test(text) ? `Write { address: ${text} }.` : suggest(text, ["false"]);
  throw new InputError(`A register is a group of keys, or false to leave one out. ${advice}`);
}, { off: true });

export const registerSchema: field.Field<Partial<Register> | false> = field.groupOr<Partial<Register> | false>(
  keys,
  leftOut,
);

/** Finds keys that contradict each other, in a register with its profile's keys filled in. */
export function checkRegister(
  register: Register,
  profile: ModbusProfile,
  complain: (key: string, message: string) => void,
): void {
  const { type = "u16", mask, min = -Infinity, max = Infinity } = register;

  if (register.address + wordCount(register) > 65536) {
    complain("address", `A ${type} here would end past address 65535.`);
  }
  const readOnly = register.writable && whyReadOnly(register, profile);
  if (readOnly) complain("writable", readOnly);
  if (register.enum && register.bits) complain("bits", `A register has either "enum" or "bits". Remove one.`);
  if (min > max) complain("min", `This is above "max", so no value could pass. Swap them.`);
  if (isBitTable(tableOf(register, profile)) && type !== "u16") complain("type", "A coil is one bit. Remove the type.");
  if (type[0] === "f" && (mask || register.bits)) {
    complain("type", `"mask" and "bits" need an integer type, such as u16.`);
  } else if (mask && mask >= 2 ** (16 * wordCount(register))) complain("mask", `This is wider than a ${type}.`);
}
