import * as field from "../../fields/fields.ts";
import type { DeviceKind } from "../../model/device.ts";
import { HOUR, SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { suggest } from "../../util/suggest.ts";
import {
  checkStream,
  type CommonConfig,
  kindField,
  scaleFields,
  sourceFields,
  type StreamConfig,
  streamFields,
} from "../common_fields.ts";
import { HEX_TYPES, type HexRegister } from "./hex.ts";
import { KNOWN_REGISTERS } from "./registers.ts";

export interface VeDirectConfig extends CommonConfig<"vedirect">, StreamConfig {
  kind?: DeviceKind;
  /** The device that this source stands for, or `ANY_DEVICE`. By default, the first that it hears. */
  serial?: string;
  registers?: Record<string, HexRegister> | null;
  poll?: number;
}

export const ANY_DEVICE = "ANY";
const MAX_REGISTERS = 50;

function knownRegister(text: string): [string, HexRegister] {
  const names = Object.keys(KNOWN_REGISTERS);
  const name = field.findChoice(text, names) ?? names.find((name) => KNOWN_REGISTERS[name].address === Number(text));
  if (name) return [name, KNOWN_REGISTERS[name]];
  const advice = /^\d/.test(text)
    ? `Give it a name: registers: { my_name: { address: ${text} } }.`
    : suggest(text, names);
  throw new InputError(`Skerry knows no register ${quoted(text)}. ${advice}`);
}

/** Also takes `u16` and `s32`, as Victron's documents and Modbus sources have them. */
const type = field.scalar(`one of: ${HEX_TYPES.join(", ")}`, (text) => {
  const found = field.findChoice(text.replace(/^u\D*\d+$/i, "unsigned").replace(/^[si]\D*\d+$/i, "signed"), HEX_TYPES);
  if (!found) throw new InputError(`No register type is called ${quoted(text)}. ${suggest(text, HEX_TYPES)}`);
  return found;
}, { choices: HEX_TYPES, pattern: /^[usi]\D*\d+$/i });

const known = field.scalar("a register's name", knownRegister, {
  choices: Object.keys(KNOWN_REGISTERS),
  number: { min: 0, max: 0xffff, whole: true },
});
const own = field.lazy(() =>
  field.group({
    address: field.described(field.integer(0, 0xffff), "Address", "The register's number, such as 0xEDF4."),
    type: field.optional(type, "Type", "How its bytes are read.", "unsigned"),
    ...scaleFields,
  })
);
const register = field.oneOf<HexRegister>(
  (input) => typeof input === "object" ? own : known.transform((found) => found?.[1]),
  () => [known, own],
);

const registers = field.oneOf<Record<string, HexRegister>>(
  (input) =>
    Array.isArray(input)
      ? field.list(known, MAX_REGISTERS).transform((list) => Object.fromEntries(list.filter(Boolean)))
      : field.byName(register, MAX_REGISTERS),
  () => [field.list(known, MAX_REGISTERS), field.byName(register, MAX_REGISTERS)],
);

export const veDirectSchema: field.Field<VeDirectConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("vedirect"),
      kind: kindField,
      ...streamFields,
      serial: field.optional(
        field.text(32).transform((text) => text?.toUpperCase()),
        "Serial number",
        "The device that this source stands for, or any. By default it is the first that is heard.",
      ),
      registers: field.described(
        registers,
        "Registers",
        "HEX registers to poll: a list of those that Skerry knows, or a group by quantity.",
      ).nullish(),
      poll: field.optional(
        field.duration(SECOND, HOUR),
        "Poll interval",
        "How often the registers are asked for.",
        "10s",
      ),
    }),
    checkStream,
  )
);

export function checkSerials(all: { type: string }[], complain: field.Complain): void {
  const serials = (all as VeDirectConfig[]).map((config) => config?.type === "vedirect" && config.serial);
  serials.forEach((serial, i) => {
    if (serial && serial !== ANY_DEVICE && serials.indexOf(serial) < i) {
      complain([i, "serial"], "Another source has this serial number. Give each its own device.");
    }
  });
}
