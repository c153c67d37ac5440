import * as field from "../../fields/fields.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { suggest } from "../../util/suggest.ts";
import { scaleFields } from "../common_fields.ts";
import { whyReadOnly } from "./encode.ts";
import {
  type Change,
  type Changes,
  entryIn,
  isBitTable,
  type ModbusProfile,
  type Register,
  type RegisterType,
  type Table,
  tableOf,
  TABLES,
  wordCount,
  type WordOrder,
  WORDS,
} from "./profile.ts";

const MAX_REGISTERS = 500;
const MAX_TERMS = 32;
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

export const tableField: field.Field<Table> = field.choice("table", TABLES);
export const wordOrderField: field.Field<WordOrder> = field.choice("word order", ["high_first", "low_first"] as const);

const terms = () => field.list(field.name, MAX_TERMS);

export const registerKeys: field.Field<Change> = field.lazy(() =>
  field.group({
    address: field.optional(
      field.integer(0, 65535),
      "Address",
      "As sent on the wire, counted from 0. A manual's 40011 is holding register 10.",
    ),
    high_address: field.optional(
      field.integer(0, 65535),
      "Address of the high word",
      `For a u32 or i32 whose words lie apart. "address" is then the low word's.`,
    ),
    sum: field.optional(terms(), "Sum", "In place of an address: these quantities, added."),
    difference: field.optional(terms(), "Difference", "In place of an address: the first, less the others."),
    product: field.optional(terms(), "Product", "In place of an address: these quantities, multiplied."),
    quotient: field.optional(terms(), "Quotient", "In place of an address: the first, divided by the second."),
    table: field.optional(
      tableField,
      "Table",
      "The table that it is in. By default it is the profile's, or holding.",
    ),
    type: field.optional(type, "Type", "How its words are read. A new register is u16 by default."),
    word_order: field.optional(
      wordOrderField,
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
    factor: field.optional(
      field.number().refine(
        (factor) => factor !== 0,
        "A factor of 0 would hide the value. Write false to leave it out.",
      ),
      "Factor",
      "Corrects the value last of all: -1 turns its sign round, and 10 makes it ten times as large.",
    ),
    exponent: field.optional(field.name, "Exponent", "Multiplies it by ten to the power of this other register."),
    enum: field.optional(
      namesByNumber(-(2 ** 31), 2 ** 32),
      "Words by number",
      "Turns numbers into words, such as { 0: off, 1: running }.",
    ),
    bits: field.optional(
      namesByNumber(0, 63),
      "Words by bit",
      "Names the bits, counted from 0. The value lists those that are set.",
    ),
    raises: field.optional(
      field.choice("level", ["alarm", "warning"] as const),
      "Raises",
      `What the device's alarm is while any of its "bits" is set, or its "enum" is not 0.`,
    ),
    routine: field.optional(
      field.oneOrList(field.integer(0, 63), 64),
      "Routine bits",
      "Bits that a healthy device sets. They raise nothing.",
    ),
    optional: field.optional(field.boolean, "Optional", "Some models lack it, and a sum then goes without it.", false),
    hidden: field.optional(field.boolean, "Hidden", "It is only used by other quantities, and is not stored.", false),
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

export const registerSchema: field.Field<Change | false> = field.groupOr<Change | false>(registerKeys, leftOut);

export const changesField: field.Field<Changes> = field.byName(registerSchema, MAX_REGISTERS);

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
  if (register.high_address !== undefined && wordCount(register) !== 2) {
    complain("high_address", `This is for a value of two words. Add "type: u32" or "type: i32".`);
  } else if (register.high_address === register.address) complain("high_address", `This is the same as "address".`);
  if (register.raises && !register.enum && !register.bits) complain("raises", `This needs "bits" or an "enum".`);
  if (register.routine && !register.bits) complain("routine", `This needs "bits".`);
  if (register.factor && (register.enum || register.bits)) {
    complain("factor", "This register gives words, and no number.");
  }
  const exponent = register.exponent && entryIn(profile.registers, register.exponent);
  if (register.exponent && (!exponent || exponent.exponent)) {
    complain("exponent", `This must name another register, which has no "exponent" of its own.`);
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
