import * as is from "../../bms/conditions.ts";
import type { ModbusProfile, Register } from "../profile.ts";
import { cellRegisters, sensorRegisters, yesIfBit } from "./pack_registers.ts";

function battery(own: Record<string, Register>): ModbusProfile {
  return {
    kind: "battery",
    unit: 247,
    // Renogy's app and hubs renumber them.
    other_units: [33, 34, 35, 48, 49, 50, 255],
    serial: { baud: 9600 },
    max_gap: 64,
    blocks: [5017, 5042, 5100],
    registers: {
      voltage: { address: 5043, divisor: 10 },
      ...own,
      remaining_capacity: { address: 5044, type: "u32", divisor: 1000, unit: "Ah" },
      full_capacity: { address: 5046, type: "u32", divisor: 1000, unit: "Ah" },
      cycles: { address: 5048 },
      ...cellRegisters(5001, 10),
      ...sensorRegisters(5018, 16),
      may_charge: yesIfBit(5106, 1),
      may_discharge: yesIfBit(5106, 2),
      heating: yesIfBit(5107, 13),
      cell_count: { address: 5000, hidden: true },
      sensor_count: { address: 5017, hidden: true },
      protection_bits: { address: 5106, hidden: true },
      warning_bits: { address: 5107, mask: 0x00ff, hidden: true },
    },
    computed: { power: [{ product: ["voltage", "current"], decimals: 1 }] },
    identify: { voltage: [8, 80], full_capacity: [5, 2000] },
    pack: {
      isCoarse: true,
      flags: {
        protection_bits: {
          0: is.SHORT_CIRCUIT,
          1: null,
          2: null,
          3: null,
          4: is.CHARGE_CURRENT,
          5: is.DISCHARGE_CURRENT,
          6: is.PACK_HIGH,
          7: is.CELL_LOW,
          8: is.FULL,
          9: is.CHARGE_CURRENT,
          10: is.DISCHARGE_CURRENT,
          11: is.COLD_TO_DISCHARGE,
          12: is.HOT_TO_DISCHARGE,
          13: is.COLD_TO_CHARGE,
          14: is.HOT_TO_CHARGE,
          15: is.PACK_LOW,
        },
        warning_bits: {
          0: is.warning(is.CELL_LOW),
          1: is.routine(is.FULL.words),
          2: is.warning(is.PACK_LOW),
          3: is.routine(is.PACK_HIGH.words),
          4: is.warning(is.COLD_TO_CHARGE),
          5: is.warning(is.HOT_TO_CHARGE),
          6: is.warning(is.COLD_TO_DISCHARGE),
          7: is.warning(is.HOT_TO_DISCHARGE),
        },
      },
    },
  };
}

export const renogyBattery: ModbusProfile = battery({
  current: { address: 5042, type: "i16", divisor: 100 },
  charge_voltage_limit: { address: 5049, divisor: 10, absent: [0], unit: "V" },
  charge_current_limit: { address: 5051, divisor: 100, unit: "A" },
  // It is sent as a negative current.
  discharge_current_limit: { address: 5052, type: "i16", divisor: -100, unit: "A" },
});

/** The scale of its limits is not known. */
export const renogyBatteryPro: ModbusProfile = battery({ current: { address: 5042, type: "i16", divisor: 10 } });
