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
  decimals?: number;
  /** A value outside these cannot be true, and reads as none. */
  min?: number;
  max?: number;
  unit?: string;
  enum?: Record<number, string>;
  /** Names by bit number. The value lists those that are set, or is "none". */
  bits?: Record<number, string>;
  /** The value only counts while another quantity reads so. */
  only_if?: [quantity: string, value: string];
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
export type Formula = { sum: string[] } | { product: string[]; decimals: number };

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

export interface ModbusProfile {
  kind: DeviceKind;
  /** Defaults for a source that uses the profile. */
  unit?: number;
  serial?: Partial<SerialSettings>;
  /** Other unit ids that such a device comes with, for `skerry scan` to try. */
  other_units?: number[];
  /** Defaults for its registers. */
  table?: Table;
  word_order?: WordOrder;
  /** How many unwanted registers a read may span to save a request. */
  max_gap?: number;
  /** Addresses at which a new request begins, since the device gives no more than one block at a time. */
  blocks?: number[];
  registers: Record<string, Register>;
  /** The first formula that has a value gives it, unless a register of the same name has one. */
  computed?: Record<string, Formula[]>;
  /** The ranges by which `skerry scan` knows the device. */
  identify?: Record<string, [min: number, max: number]>;
  pack?: PackRules;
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
  for (const name in profile.computed) quantities[name] = { unit: standardUnit(name) };
  for (const [name, register] of Object.entries(profile.registers)) {
    if (register.hidden) continue;
    const unit = register.unit ?? (register.enum || register.bits ? "" : standardUnit(name));
    const rollsOver = /Wh$/.test(unit) && /^u(16|32)$/.test(register.type ?? "u16") && !register.mask;
    quantities[name] = {
      unit,
      ...(rollsOver && { wraps: tidy(2 ** (16 * wordCount(register)) / (register.divisor ?? 1)) }),
      ...(register.coarse && { coarse: true }),
    };
  }
  const order = [...new Set([...Object.keys(profile.registers), ...Object.keys(quantities)])];
  return Object.fromEntries(
    order.filter((name) => Object.hasOwn(quantities, name)).map((name) => [name, quantities[name]]),
  );
}
