// OutBack's devices behind a MATE3s or an AXS Port. Addresses count from the start of each one's SunSpec block.
import type { ModbusProfile, Register } from "../profile.ts";

/** The registers of one kind of block. Each has its power of ten at the offset that `scaledAt` gives. */
function block(name: string, registers: Record<string, Register & { scaledAt?: number }>): Record<string, Register> {
  return Object.fromEntries(
    Object.entries(registers).flatMap(([quantity, { scaledAt, ...register }]): [string, Register][] => {
      const own = { absent: [register.type === "i16" ? 0x8000 : 0xffff], ...register };
      if (!scaledAt) return [[`${name}_${quantity}`, own]];
      const exponent = `${name}_exponent_${scaledAt}`;
      return [
        [`${name}_${quantity}`, { ...own, exponent }],
        [exponent, { address: scaledAt, type: "i16", min: -10, max: 10, hidden: true }],
      ];
    }),
  );
}

const KILOWATTS = 0.001;
const inverterPower = (address: number) => ({ address, scaledAt: 35, divisor: KILOWATTS });

export const sunspecOutback: ModbusProfile = {
  kind: "system",
  interval: 5000,
  timeout: 3000,
  max_read: 99,
  sunspec: {
    64111: { name: "charger", kind: "charger", repeats: true },
    64117: { name: "inverter", kind: "inverter", repeats: true },
    64118: { name: "battery", kind: "battery" },
    64113: "It has an FX inverter, which Skerry does not read.",
    64115: "It has a split-phase Radian inverter, which Skerry does not read.",
  },
  registers: {
    ...block("charger", {
      voltage: { address: 8, scaledAt: 3 },
      current: { address: 10, scaledAt: 4 },
      power: { address: 13, scaledAt: 5 },
      array_voltage: { address: 9, scaledAt: 3 },
      array_current: { address: 11, scaledAt: 5 },
      state: { address: 12, enum: { 0: "silent", 1: "float", 2: "bulk", 3: "absorption", 4: "equalize" } },
      energy_today: { address: 18, scaledAt: 7 },
      energy: { address: 20, coarse: true },
    }),
    ...block("battery", {
      voltage: { address: 11, scaledAt: 3 },
      current: { address: 12, type: "i16", scaledAt: 4 },
      power: { address: 25, type: "i16", scaledAt: 7, divisor: KILOWATTS },
      soc: { address: 27, max: 100, unit: "%" },
    }),
    ...block("inverter", {
      voltage: { address: 17, scaledAt: 3 },
      ac_out_voltage: { address: 13, scaledAt: 5 },
      ac_in_voltage: { address: 30, scaledAt: 5 },
      ac_out_power: inverterPower(42),
      bought_power: { ...inverterPower(43), hidden: true },
      sold_power: { ...inverterPower(44), hidden: true },
      charging_power: inverterPower(45),
      state: {
        address: 14,
        enum: {
          0: "off",
          1: "searching",
          2: "inverting",
          3: "charging",
          4: "silent",
          5: "float",
          6: "equalize",
          7: "charger_off",
          8: "support",
          9: "selling",
          10: "passthrough",
          14: "offsetting",
        },
      },
    }),
  },
  computed: { inverter_ac_in_power: [{ difference: ["inverter_bought_power", "inverter_sold_power"] }] },
};
