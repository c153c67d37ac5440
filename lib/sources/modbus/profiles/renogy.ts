import type { ModbusProfile } from "../profile.ts";
import { INVERTER_TYPES, PRODUCT_TYPE } from "./srne.ts";

export const renogyRover: ModbusProfile = {
  kind: "charger",
  unit: 1,
  // Newer ones answer only at 255, and a Bluetooth module may move one to 16 or 17.
  other_units: [16, 17, 255],
  serial: { baud: 9600 },
  registers: {
    voltage: { address: 0x101, divisor: 10 },
    current: { address: 0x102, divisor: 100 },
    power: { address: 0x109 },
    array_voltage: { address: 0x107, divisor: 10 },
    array_current: { address: 0x108, divisor: 100 },
    load_voltage: { address: 0x104, divisor: 10 },
    load_current: { address: 0x105, divisor: 100 },
    load_power: { address: 0x106 },
    soc: { address: 0x100, max: 100 },
    temperature: { address: 0x103, type: "sm8", mask: 0xff00 },
    battery_temperature: { address: 0x103, type: "sm8", mask: 0x00ff },
    state: {
      address: 0x120,
      mask: 0x00ff,
      enum: { 0: "off", 1: "starting", 2: "mppt", 3: "equalize", 4: "boost", 5: "float", 6: "current_limited" },
    },
    load_state: { address: 0x120, mask: 0x8000, enum: { 0: "off", 1: "on" } },
    energy_today: { address: 0x113, divisor: 1000 },
    load_energy_today: { address: 0x114, divisor: 1000 },
    energy: { address: 0x11c, type: "u32", divisor: 1000 },
  },
  computed: { array_power: [{ product: ["array_voltage", "array_current"], decimals: 1 }] },
  type_code: PRODUCT_TYPE,
  variants: [{ codes: INVERTER_TYPES, wrong: "It is an SRNE inverter. Use the profile srne-hybrid." }, {}],
  identify: { voltage: [5, 80], soc: [0, 100], temperature: [-40, 127] },
};
