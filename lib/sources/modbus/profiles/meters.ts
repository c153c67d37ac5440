// Eastron's AC meters, and Peacefair's DC meter.
import type { ModbusProfile, Register } from "../profile.ts";

const float = (address: number): Register => ({ address, type: "f32" });

const EASTRON = {
  kind: "meter",
  unit: 1,
  table: "input",
  max_read: 80,
  proof: ["ac_voltage", "frequency", "energy"],
} satisfies Partial<ModbusProfile>;

const eastronRegisters = (power: number): Record<string, Register> => ({
  ac_voltage: { ...float(0), decimals: 1 },
  ac_current: { ...float(6), decimals: 3 },
  power: { ...float(power), decimals: 1 },
  frequency: { ...float(70), decimals: 2 },
  energy: { ...float(72), decimals: 3 },
  exported_energy: { ...float(74), decimals: 3 },
});

export const eastronSdm120: ModbusProfile = {
  ...EASTRON,
  serial: { baud: 2400 },
  registers: eastronRegisters(12),
  // The second phase's voltage. The real model code is at an address that resets some inverters.
  type_code: float(2),
  variants: [{ codes: [[80, 300]], wrong: "It is a three-phase meter. Use the profile eastron-sdm630." }, {}],
  identify: { ac_voltage: [80, 300], frequency: [45, 65] },
};

export const eastronSdm630: ModbusProfile = {
  ...EASTRON,
  serial: { baud: 9600 },
  max_gap: 40,
  registers: {
    ...eastronRegisters(52),
    ac_l2_voltage: { ...float(2), decimals: 1 },
    ac_l3_voltage: { ...float(4), decimals: 1 },
    ac_l2_current: { ...float(8), decimals: 3 },
    ac_l3_current: { ...float(10), decimals: 3 },
  },
  identify: { ac_voltage: [80, 300], ac_l2_voltage: [80, 300], frequency: [45, 65] },
};

const voltageAlarm = (address: number): Register => ({ address, enum: { 0: "ok", 0xffff: "alarm" } });

export const peacefairPzem017: ModbusProfile = {
  kind: "meter",
  unit: 1,
  serial: { baud: 9600, stopBits: 2 },
  table: "input",
  word_order: "low_first",
  max_read: 8,
  registers: {
    voltage: { address: 0, divisor: 100 },
    current: { address: 1, divisor: 100 },
    power: { address: 2, type: "u32", divisor: 10 },
    energy: { address: 4, type: "u32", divisor: 1000 },
    high_voltage_alarm: voltageAlarm(6),
    low_voltage_alarm: voltageAlarm(7),
  },
  identify: { voltage: [0.05, 300], unit_id: [1, 247], shunt: [0, 3], alarm_word: [0, 0xffff] },
  probes: {
    unit_id: { address: 2, table: "holding" },
    shunt: { address: 3, table: "holding" },
    // So that the whole block is asked for, as in a poll.
    alarm_word: { address: 7 },
  },
};
