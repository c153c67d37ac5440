import type { ModbusProfile, Register } from "../profile.ts";

const narrow = (address: number): Register => ({ address, divisor: 100 });
const wide = (address: number): Register => ({ address, type: "u32", divisor: 100 });

export const epeverTracer: ModbusProfile = {
  kind: "charger",
  unit: 1,
  serial: { baud: 115200 },
  table: "input",
  word_order: "low_first",
  // Its map is full of holes.
  max_gap: 0,
  registers: {
    voltage: narrow(0x3104),
    current: narrow(0x3105),
    power: wide(0x3106),
    array_voltage: narrow(0x3100),
    array_current: narrow(0x3101),
    array_power: wide(0x3102),
    load_voltage: narrow(0x310c),
    load_current: narrow(0x310d),
    load_power: wide(0x310e),
    battery_temperature: { ...narrow(0x3110), type: "i16" },
    temperature: { ...narrow(0x3111), type: "i16" },
    soc: { address: 0x311a, max: 100 },
    battery_status: {
      address: 0x3200,
      mask: 0x000f,
      enum: { 0: "normal", 1: "overvoltage", 2: "undervoltage", 3: "deep_discharge", 4: "fault" },
    },
    state: { address: 0x3201, mask: 0x000c, enum: { 0: "idle", 1: "float", 2: "boost", 3: "equalize" } },
    array_status: { address: 0x3201, mask: 0xc000, enum: { 0: "normal", 1: "none", 2: "too_high", 3: "error" } },
    load_energy: wide(0x330a),
    energy_today: wide(0x330c),
    energy: wide(0x3312),
  },
  identify: { voltage: [5, 80], soc: [0, 100] },
};
