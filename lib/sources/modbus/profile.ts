import type { DeviceKind, QuantityInfo } from "../../model/device.ts";
import { standardUnit } from "../../model/quantities.ts";
import type { SerialSettings } from "../../transport/endpoint.ts";
import { tidy } from "../../util/decimal.ts";
import type { Condition } from "../bms/conditions.ts";

export const TABLES = ["holding", "input", "coil", "discrete"] as const;
export type Table = typeof TABLES[number];

/** How many 16-bit words each type takes. `sm8` is a byte with a sign bit and a magnitude. */
export const WORDS = { u16: 1, i16: 1, u32: 2, i32: 2, u64: 4, i64: 4, f16: 1, f32: 2, f64: 4, sm8: 1 } as const;
export type RegisterType = keyof typeof WORDS;
export type WordOrder = "high_first" | "low_first";

/** Where a quantity is in a device, and how to read it. docs/modbus.md explains each key. */
export interface Register {
  /** As sent on the wire, counted from 0. */
  address: number;
  /** Where the high word of two is, if they lie apart. `address` is then the low word's. */
  high_address?: number;
  table?: Table;
  type?: RegisterType;
  word_order?: WordOrder;
  /** Raw values that mean "the device has none". */
  absent?: number[];
  /** Takes these bits alone, shifted down. */
  mask?: number;
  divisor?: number;
  offset?: number;
  /** Multiplies by other registers, which hold the device's own scale factors. */
  times?: string[];
  /** Multiplies by ten to the power of another register, as SunSpec does. */
  exponent?: string;
  decimals?: number;
  /** A value outside these cannot be true, and reads as none. */
  min?: number;
  max?: number;
  /** The owner's correction of a sign or a scale. It is applied last. */
  factor?: number;
  unit?: string;
  enum?: Record<number, string>;
  /** Names by bit number. The value lists those that are set, or is "none". */
  bits?: Record<number, string>;
  /** What the device's `alarm` is while any of its `bits` is set, or its `enum` is not 0. */
  raises?: "alarm" | "warning";
  /** Bits that a healthy device sets, such as "no grid". They are its `remarks`, and raise nothing. */
  routine?: number[];
  /** The value only counts while another quantity reads so. */
  only_if?: [quantity: string, value: string];
  /** While another quantity reads so, the flow can only go one way, whatever its sign says. */
  positive_if?: [quantity: string, value: string];
  /** Some models lack it. That is no fault, and a sum goes without it. */
  optional?: boolean;
  /** What a setting is on a model that refuses its register. */
  if_refused?: string;
  /** A raw 0 is no value while this other quantity, which comes before it, has none. */
  zero_needs?: string;
  /** A wider register with the same value in coarser steps. It is taken where the two disagree. */
  wide?: string;
  /** Quantities whose product is about this one. It is taken where it is more than the register can hold. */
  overflow?: string[];
  /** Read for use by other quantities, and not published. */
  hidden?: boolean;
  /** A counter whose steps are too large to take a day's energy from. */
  coarse?: boolean;
  writable?: boolean;
  /** Written with function 15 or 16, which some devices want even for one word. */
  write_multiple?: boolean;
}

/** A value made of other quantities. It has none if any of them has none. */
export type Formula =
  | { sum: string[] }
  /** The first, less the others. */
  | { difference: string[] }
  | { product: string[]; decimals: number }
  /** The first over the second. */
  | { quotient: string[]; decimals: number };

export const OPERATIONS = ["sum", "difference", "product", "quotient"] as const;
export type Operation = typeof OPERATIONS[number];

/** The keys of a register that also apply to what a formula gives. */
export const FINISHING_KEYS = ["divisor", "offset", "decimals", "min", "max", "factor", "unit", "hidden"] as const;
export type Finishing = Pick<Register, typeof FINISHING_KEYS[number]>;

/** Keys to lay over a register, or a formula in its place. */
export type Change = Partial<Register> & Partial<Record<Operation, string[]>>;
/** By quantity. `false` leaves one out. */
export type Changes = Record<string, Change | false>;

export type Ranges = Record<string, [min: number, max: number]>;

/** Those models of a family that tell themselves by the same type codes. */
export interface Variant {
  /** For choosing it in the config. */
  name?: string;
  /** Codes, and ranges of them. A variant without any is for every other code. */
  codes?: (number | [first: number, last: number])[];
  registers?: Changes | null;
  /** Says that these models need another profile. They are not read. */
  wrong?: string;
  /** What `skerry scan` asks of it besides the profile's ranges, to make up for a code that proves nothing. */
  identify?: Ranges;
}

/** A kind of block in a SunSpec chain. Each is a device, with those of the profile's quantities that begin with `name`. */
export interface SunSpecBlock {
  name: string;
  kind: DeviceKind;
  /** There can be several, which are told apart by their hub ports. */
  repeats?: boolean;
}

/**
 * What makes a profile that of a battery's BMS. Its registers are named as a pack's quantities are, and it may have
 * hidden ones called `cell_count`, `sensor_count` and `balancing_bits`.
 */
export interface PackRules {
  /** By hidden register, and then by bit: what the BMS complains of. */
  flags: Record<string, Record<number, Condition | null>>;
  /** Its cells are given in coarse steps, so they add up to its voltage only roughly. */
  isCoarse?: boolean;
}

/** What a pack may have beside its profile's registers. */
export const PACK_QUANTITIES = [
  "soc",
  "min_cell_voltage",
  "max_cell_voltage",
  "min_cell_temperature",
  "max_cell_temperature",
  "balancing",
  "balancing_cells",
  "may_charge",
  "may_discharge",
  "charge_blocked_by",
  "discharge_blocked_by",
  "alarm",
  "alarm_reason",
  "remarks",
];

/** What a device has once any of its registers `raises`. */
export const STATUS_QUANTITIES = ["alarm", "alarm_reason", "remarks"];

export interface ModbusProfile {
  kind: DeviceKind;
  /** Defaults for a source that uses the profile. */
  unit?: number;
  serial?: Partial<SerialSettings>;
  interval?: number;
  timeout?: number;
  /** Milliseconds that the device needs between a reply and the next request. */
  pause?: number;
  /** Other unit ids that such a device comes with, for `skerry scan` to try. */
  other_units?: number[];
  /** Defaults for its registers. */
  table?: Table;
  word_order?: WordOrder;
  /** How many unwanted registers a read may span to save a request. */
  max_gap?: number;
  /** Addresses at which a new request begins, since the device gives no more than one block at a time. */
  blocks?: number[];
  /** The same, for blocks that follow each other from address 0 and are all this long. */
  block_size?: number;
  /** The most registers in one request. */
  max_read?: number;
  registers: Record<string, Register>;
  /** The first formula that has a value gives it, unless a register of the same name has one. */
  computed?: Record<string, Formula[]>;
  finishing?: Record<string, Finishing>;
  /** The register that tells which of the `variants` a device is. */
  type_code?: Register;
  variants?: Variant[];
  /** The right device never has 0 in all of these. Many answer zeros for addresses that they do not have. */
  proof?: string[];
  /** The ranges by which `skerry scan` knows the device. Without any, it does not look for it. */
  identify?: Ranges;
  /** Registers that only `identify` needs. One called `unit_id` must hold the id that was asked. */
  probes?: Record<string, Register>;
  pack?: PackRules;
  /** By block id. Addresses then count from the start of a block. Words say why a block is not read. */
  sunspec?: Record<number, SunSpecBlock | string>;
}

/** A read from here up resets some Growatts, which cuts the power. Only a device that is known may be asked there. */
export const FIRST_RISKY_ADDRESS = 30_000;

/** By a name from the config, which may be `constructor`. */
export function entryIn<T>(group: Record<string, T> | undefined, name: string): T | undefined {
  return group && Object.hasOwn(group, name) ? group[name] : undefined;
}

export function termsOf(formula: Partial<Record<Operation, string[]>>): string[] {
  return OPERATIONS.flatMap((operation) => formula[operation] ?? []);
}

export function tableOf(register: Register, profile: ModbusProfile): Table {
  return register.table ?? profile.table ?? "holding";
}

export function isBitTable(table: Table): boolean {
  return table === "coil" || table === "discrete";
}

export function wordCount(register: Register): number {
  return WORDS[register.type ?? "u16"];
}

/** The quantities that a device with this profile publishes. */
export function quantitiesOf(profile: ModbusProfile): Record<string, QuantityInfo> {
  const quantities: Record<string, QuantityInfo> = {};
  for (const name in profile.computed) {
    const { hidden, unit = standardUnit(name) } = profile.finishing?.[name] ?? {};
    if (!hidden) quantities[name] = { unit };
  }
  if (Object.values(profile.registers).some(({ raises }) => raises)) {
    for (const name of STATUS_QUANTITIES) quantities[name] = { unit: "" };
  }
  for (const [name, register] of Object.entries(profile.registers)) {
    if (register.hidden) continue;
    const unit = register.unit ?? (register.enum || register.bits ? "" : standardUnit(name));
    const rollsOver = /Wh$/.test(unit) && /^u(16|32)$/.test(register.type ?? "u16") && !register.mask &&
      !register.exponent;
    const step = Math.abs(register.factor ?? 1) / (register.divisor ?? 1);
    quantities[name] = {
      unit,
      ...(rollsOver && { wraps: tidy(2 ** (16 * wordCount(register)) * step) }),
      ...(register.coarse && { coarse: true }),
    };
  }
  const order = [...new Set([...Object.keys(profile.registers), ...Object.keys(quantities)])];
  return Object.fromEntries(
    order.filter((name) => Object.hasOwn(quantities, name)).map((name) => [name, quantities[name]]),
  );
}
