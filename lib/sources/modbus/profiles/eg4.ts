import * as is from "../../bms/conditions.ts";
import type { ModbusProfile, Register } from "../profile.ts";
import { cellRegisters, yesIfBit } from "./pack_registers.ts";

const signedByte = (address: number, mask: number): Register => ({ address, type: "i16", mask });
/** Whether an error stops the current is not known. */
const error = (condition: is.Condition): is.Condition => ({ ...condition, blocks: [] });

/** Warnings and protections have these at the same bits. */
const LIMITS: Record<number, is.Condition> = {
  2: is.PACK_LOW,
  3: is.CELL_LOW,
  4: is.CHARGE_CURRENT,
  5: is.DISCHARGE_CURRENT,
  6: is.AIR_HOT,
  7: is.MOSFET_HOT,
  8: is.HOT_TO_CHARGE,
  9: is.HOT_TO_DISCHARGE,
  10: is.COLD_TO_CHARGE,
  11: is.COLD_TO_DISCHARGE,
  12: is.NEARLY_EMPTY,
};

export const eg4Ll: ModbusProfile = {
  kind: "battery",
  unit: 1,
  serial: { baud: 9600 },
  registers: {
    voltage: { address: 0, divisor: 100 },
    current: { address: 1, type: "i16", divisor: 100 },
    soc: { address: 24, max: 100 },
    soh: { address: 23, unit: "%" },
    remaining_capacity: { address: 21, unit: "Ah" },
    full_capacity: { address: 31, type: "u32", divisor: 3_600_000, decimals: 2, unit: "Ah" },
    cycles: { address: 29, type: "u32" },
    ...cellRegisters(2, 1000),
    temperature: signedByte(33, 0xff00),
    sensor_2_temperature: signedByte(33, 0x00ff),
    // A pack that has only two sensors gives zeros for these.
    sensor_3_temperature: { ...signedByte(34, 0xff00), absent: [0] },
    sensor_4_temperature: { ...signedByte(34, 0x00ff), absent: [0] },
    mosfet_temperature: { address: 18, type: "i16" },
    heating: yesIfBit(25, 15),
    warning_bits: { address: 26, hidden: true },
    protection_bits: { address: 27, hidden: true },
    error_bits: { address: 28, hidden: true },
    cell_count: { address: 36, hidden: true },
  },
  computed: { power: [{ product: ["voltage", "current"], decimals: 1 }] },
  identify: { voltage: [8, 80], soc: [0, 100], cell_1_voltage: [1.5, 4.5] },
  pack: {
    flags: {
      warning_bits: {
        ...Object.fromEntries(Object.entries(LIMITS).map(([bit, limit]) => [bit, is.warning(limit)])),
        0: is.routine(is.PACK_HIGH.words),
        1: is.routine(is.FULL.words),
        13: is.routine("float charge has ended"),
      },
      protection_bits: { ...LIMITS, 0: is.PACK_HIGH, 1: is.FULL, 13: is.SHORT_CIRCUIT },
      error_bits: {
        0: error(is.MEASURING_CHIP),
        1: error(is.TEMPERATURE_SENSOR),
        2: error(is.CURRENT_SENSOR),
        4: is.warning(is.CELL_SPREAD),
      },
    },
  },
};
