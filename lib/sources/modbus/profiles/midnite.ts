// MidNite's Classic. The numbers in the maker's own map are one higher than these.
import type { ModbusProfile, Register } from "../profile.ts";
import { counter, signed, tenths } from "./inverter_registers.ts";

const signedTenths = (address: number): Register => ({ ...signed(address), divisor: 10 });

const FLAGS = {
  0: "too hot",
  1: "EEPROM",
  9: "current limit",
  10: "array voltage high",
  16: "ground fault",
  17: "overcurrent",
  18: "arc",
};

export const midniteClassic: ModbusProfile = {
  kind: "charger",
  unit: 10,
  word_order: "low_first",
  max_read: 44,
  registers: {
    voltage: signedTenths(4114),
    current: signedTenths(4116),
    power: { address: 4118 },
    array_voltage: tenths(4115),
    array_current: tenths(4120),
    state: {
      address: 4119,
      mask: 0xff00,
      enum: {
        0: "resting",
        3: "absorption",
        4: "bulk",
        5: "float",
        6: "seeking_float",
        7: "equalize",
        10: "array_too_high",
        18: "seeking_equalize",
      },
    },
    energy_today: tenths(4117),
    // The maker says whole kWh, and a driver tenths. Totals come from today's, on which both agree.
    energy: { ...counter(4125), coarse: true },
    faults: {
      address: 4129,
      type: "u32",
      mask: Object.keys(FLAGS).reduce((mask, bit) => mask + 2 ** Number(bit), 0),
      bits: FLAGS,
      raises: "alarm",
      routine: [9],
    },
    battery_sensor: { address: 4129, mask: 2 ** 13, enum: { 1: "fitted" }, hidden: true },
    battery_temperature: { ...signedTenths(4131), only_if: ["battery_sensor", "fitted"], optional: true },
    temperature: signedTenths(4132),
  },
  computed: { array_power: [{ product: ["array_voltage", "array_current"], decimals: 1 }] },
  type_code: { address: 4100, mask: 0x00ff },
  variants: [{ name: "classic", codes: [150, 200, 250, 251] }],
  proof: ["voltage"],
  identify: { voltage: [5, 160] },
};

/** The shunt that a Classic reads, as a battery monitor. */
export const midniteWhizbang: ModbusProfile = {
  kind: "battery",
  unit: 10,
  registers: { voltage: signedTenths(4114), current: signedTenths(4370), soc: { address: 4372, max: 100 } },
  computed: { power: [{ product: ["voltage", "current"], decimals: 1 }] },
  // What the Aux 2 terminals are used for.
  type_code: { address: 4164, mask: 0x3f00 },
  variants: [
    { name: "whizbang-jr", codes: [18] },
    { wrong: "Its Aux 2 is not set to Whizbang Jr, so it reads no shunt." },
  ],
  proof: ["voltage"],
  identify: { voltage: [5, 160], soc: [0, 100] },
};
