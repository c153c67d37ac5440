import * as is from "../../bms/conditions.ts";
import type { ModbusProfile } from "../profile.ts";
import { cellRegisters, sensorRegisters, tenths, yesIfBit } from "./pack_registers.ts";

const AIR_HOT = is.fault("surroundings too hot");
const AIR_COLD = is.fault("surroundings too cold");

export const paceBms: ModbusProfile = {
  kind: "battery",
  unit: 1,
  serial: { baud: 9600 },
  registers: {
    voltage: { address: 1, divisor: 100 },
    current: { address: 0, type: "i16", divisor: 100 },
    soc: { address: 2, max: 100 },
    soh: { address: 3, unit: "%" },
    remaining_capacity: { address: 4, divisor: 100, unit: "Ah" },
    full_capacity: { address: 5, divisor: 100, unit: "Ah" },
    cycles: { address: 7 },
    ...cellRegisters(15, 1000),
    ...sensorRegisters(31, 4),
    mosfet_temperature: tenths(35),
    ambient_temperature: tenths(36),
    may_charge: yesIfBit(11, 10),
    may_discharge: yesIfBit(11, 11),
    heating: yesIfBit(11, 15),
    warning_bits: { address: 9, hidden: true },
    protection_bits: { address: 10, hidden: true },
    fault_bits: { address: 11, mask: 0x00ff, hidden: true },
    balancing_bits: { address: 12, hidden: true },
  },
  computed: { power: [{ product: ["voltage", "current"], decimals: 1 }] },
  identify: { voltage: [8, 80], soc: [0, 100], cell_1_voltage: [1.5, 4.5] },
  pack: {
    flags: {
      warning_bits: {
        0: is.routine(is.FULL.words),
        1: is.warning(is.CELL_LOW),
        2: is.routine(is.PACK_HIGH.words),
        3: is.warning(is.PACK_LOW),
        4: is.warning(is.CHARGE_CURRENT),
        5: is.warning(is.DISCHARGE_CURRENT),
        8: is.warning(is.HOT_TO_CHARGE),
        9: is.warning(is.HOT_TO_DISCHARGE),
        10: is.warning(is.COLD_TO_CHARGE),
        11: is.warning(is.COLD_TO_DISCHARGE),
        12: is.warning(AIR_HOT),
        13: is.warning(AIR_COLD),
        14: is.warning(is.MOSFET_HOT),
        15: is.warning(is.NEARLY_EMPTY),
      },
      protection_bits: {
        0: is.FULL,
        1: is.CELL_LOW,
        2: is.PACK_HIGH,
        3: is.PACK_LOW,
        4: is.CHARGE_CURRENT,
        5: is.DISCHARGE_CURRENT,
        6: is.SHORT_CIRCUIT,
        7: { ...is.PACK_HIGH, words: "charger voltage high" },
        8: is.HOT_TO_CHARGE,
        9: is.HOT_TO_DISCHARGE,
        10: is.COLD_TO_CHARGE,
        11: is.COLD_TO_DISCHARGE,
        12: is.MOSFET_HOT,
        13: AIR_HOT,
        14: AIR_COLD,
      },
      fault_bits: {
        0: is.CHARGE_SWITCH,
        1: is.DISCHARGE_SWITCH,
        2: is.TEMPERATURE_SENSOR,
        4: is.fault("a cell is faulty"),
        5: is.MEASURING_CHIP,
      },
    },
  },
};
