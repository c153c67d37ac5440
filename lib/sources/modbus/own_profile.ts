// A profile that an owner has written, in a file or in the config itself.
import * as field from "../../fields/fields.ts";
import type { DeviceKind } from "../../model/device.ts";
import type { SerialSettings } from "../../transport/endpoint.ts";
import { HOUR, MINUTE, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { baudField, kindField } from "../common_fields.ts";
import { checkChanges, soundPart } from "./change_checks.ts";
import { withChanges } from "./changes.ts";
import type { Change, Changes, ModbusProfile, Register, Table, Variant, WordOrder } from "./profile.ts";
import { changesField, checkRegister, registerKeys, tableField, wordOrderField } from "./register_config.ts";

const PROFILE_VERSION = 1;
const MAX_VARIANTS = 32;
const MAX_CODES = 64;

/** What both a profile and a source that uses it can say. */
export interface LineAndLimits {
  kind?: DeviceKind;
  unit?: number;
  interval?: number;
  timeout?: number;
  baud?: number;
  parity?: SerialSettings["parity"];
  stop_bits?: number;
  max_gap?: number;
  max_read?: number;
  block_size?: number;
  pause?: number;
}

export interface OwnProfile extends LineAndLimits {
  version?: number;
  table?: Table;
  word_order?: WordOrder;
  registers: Changes;
  type_code?: Change;
  variants?: Variant[];
}

export const serialFields = {
  baud: baudField,
  parity: field.choice("parity", ["none", "even", "odd"] as const),
  stop_bits: field.integer(1, 2),
};

export function lineAndLimitFields(): {
  [Key in keyof LineAndLimits]-?: field.Optional<NonNullable<LineAndLimits[Key]>>;
} {
  const byDefault = (usual: string | number) => `By default it is the profile's, or ${usual}.`;
  return {
    kind: kindField,
    unit: field.optional(
      field.integer(0, 255),
      "Unit id",
      "The device's address on the bus. By default it is the profile's, or 1; on Bluetooth it is 255.",
    ),
    interval: field.optional(
      field.duration(100, HOUR),
      "Interval",
      "The time between polls. Some profiles have a longer one; on Bluetooth or a Solarman stick it is 5s.",
      "1s",
    ),
    timeout: field.optional(
      field.duration(50, MINUTE),
      "Timeout",
      "How long to wait for one reply; on Bluetooth, 3s; on a Solarman stick, 10s.",
      "1s",
    ),
    baud: field.optional(serialFields.baud, "Baud rate", `For a serial port. ${byDefault(9600)}`),
    parity: field.optional(serialFields.parity, "Parity", `For a serial port. ${byDefault("none")}`),
    stop_bits: field.optional(serialFields.stop_bits, "Stop bits", `For a serial port. ${byDefault(1)}`),
    max_gap: field.optional(
      field.integer(0, 125),
      "Largest gap",
      `How many unwanted registers a read may span to save a request. ${byDefault(16)}`,
    ),
    max_read: field.optional(
      field.integer(1, 125),
      "Longest read",
      `The most registers in one request. ${byDefault(125)}`,
    ),
    block_size: field.optional(
      field.integer(1, 65536),
      "Block size",
      "Keeps each read inside one block of this many registers, counted from address 0.",
    ),
    pause: field.optional(
      field.duration(0, 10 * SECOND),
      "Pause",
      `The time that the device needs between a reply and the next request. ${byDefault("none")}`,
    ),
  };
}

const CODES = /^(-?\w+)(?:\s*(?:-|–|to)\s*(\w+))?$/;

const codeField = field.scalar("a code such as 5, or a range such as 3400-3499", (text): number | [number, number] => {
  const [, first, last] = CODES.exec(text) ?? [];
  if (Number.isInteger(Number(first)) && last === undefined) return Number(first);
  if (Number(first) <= Number(last)) return [Number(first), Number(last)];
  throw new InputError(`${quoted(text)} is neither a whole number nor a range such as 3400-3499.`);
}, { pattern: CODES, digits: true });

const variantField = () =>
  field.group({
    name: field.optional(field.text(40), "Name", `Lets a source choose it with "variant".`),
    codes: field.optional(
      field.oneOrList(codeField, MAX_CODES),
      "Type codes",
      "The codes of these models. A variant without any is for every other code.",
    ),
    registers: field.described(changesField, "Registers", "What these models have differently.").nullish(),
    wrong: field.optional(field.line(120), "Wrong", "Refuses to read these models, and gives this as the reason."),
  });

export const ownProfileSchema: field.Field<OwnProfile> = field.lazy(() =>
  field.crossChecked(
    field.group({
      version: field.optional(
        field.scalar(String(PROFILE_VERSION), (text) => {
          if (Number(text) === PROFILE_VERSION) return PROFILE_VERSION;
          throw new InputError(
            `This Skerry reads profiles of version ${PROFILE_VERSION}. Upgrade it, or correct this.`,
          );
        }, { choices: [PROFILE_VERSION] }),
        "Version",
        "The version of the profile's format.",
        PROFILE_VERSION,
      ),
      ...lineAndLimitFields(),
      table: field.optional(tableField, "Table", "The table that its registers are in.", "holding"),
      word_order: field.optional(wordOrderField, "Word order", "For its values of several words.", "high_first"),
      registers: field.described(changesField, "Registers", "What to read, by quantity."),
      type_code: field.optional(registerKeys, "Type code", "The register that tells which variant a device is."),
      variants: field.optional(field.list(variantField(), MAX_VARIANTS), "Variants", "How its models differ."),
    }),
    checkOwnProfile,
  )
);

/** It may be half read. */
export function toProfile(own: OwnProfile): ModbusProfile {
  const { kind = "other", baud, parity, stop_bits, registers, type_code, variants, version: _, ...rest } = own;
  const bare: ModbusProfile = {
    ...rest,
    kind,
    serial: { baud, parity, stopBits: stop_bits as 1 | 2 },
    registers: {},
    type_code: type_code as Register,
    variants: (Array.isArray(variants) ? variants : [])
      .map((variant) => ({ ...variant, registers: variant?.registers && soundPart(variant.registers) })),
  };
  return withChanges(bare, soundPart(registers));
}

function checkOwnProfile(own: OwnProfile, complain: field.Complain): void {
  const within = (...place: (string | number)[]): field.Complain => (path, message) =>
    complain([...place, ...path], message);
  const profile = toProfile(own);
  checkChanges(soundPart(own.registers), [toProfile({ ...own, registers: {} })], within("registers"));
  if (typeof own.type_code === "object" && own.type_code) {
    if (!Object.hasOwn(own.type_code, "address")) complain(["type_code"], `This register needs an "address".`);
    else checkRegister(profile.type_code!, profile, (key, message) => complain(["type_code", key], message));
    if (!own.variants) complain(["type_code"], `List the "variants" that it chooses between, or remove it.`);
  }
  profile.variants!.forEach(({ name, codes, registers }, i, all) => {
    checkChanges(registers ?? {}, [profile], within("variants", i, "registers"));
    if (codes && !own.type_code) complain(["variants", i, "codes"], `Add a "type_code", the register that holds them.`);
    if (name && all.findIndex((other) => other.name === name) < i) {
      complain(["variants", i, "name"], "Another variant has this name already.");
    }
  });
}
