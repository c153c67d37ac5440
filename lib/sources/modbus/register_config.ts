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
});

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
    address: field.integer(0, 65535).optional(),
    table: field.choice("table", TABLES).optional(),
    type: type.optional(),
    word_order: field.choice("word order", ["high_first", "low_first"] as const).optional(),
    absent: field.oneOrList(field.number(), 16)
      .optional(),
    mask: field.integer(1, Number.MAX_SAFE_INTEGER).optional(),
    ...scaleFields,
    min: field.number().optional(),
    max: field.number().optional(),

    enum: namesByNumber(-(2 ** 31), 2 ** 32).optional(),
    bits: namesByNumber(0, 52).optional(),
    writable: field.boolean.optional(),
    write_multiple: field.boolean.optional(),
  })
);

const leftOut = field.scalar("a group such as { address: 10, type: u16 }", (text): false => {
  if (/^(false|no|off)$/i.test(text)) return false;
  const advice = /^\d/.test(text) ? `Write { address: ${text} }.` : suggest(text, ["false"]);
  throw new InputError(`A register is a group of keys, or false to leave one out. ${advice}`);
});

export const registerSchema: field.Field<Partial<Register> | false> = field.oneOf<Partial<Register> | false>((input) =>
  typeof input === "object" && input ? keys : leftOut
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
