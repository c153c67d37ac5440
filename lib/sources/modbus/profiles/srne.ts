// SRNE's HF, HES, ASF and ASP all-in-ones, which are sold under many labels.
import type { ModbusProfile, Register } from "../profile.ts";
import { alike, counter, signed, tenths } from "./inverter_registers.ts";

/** Renogy's controllers are SRNE's too, and have the same first registers with other scales. This tells them apart. */
export const PRODUCT_TYPE: Register = { address: 0x000b };
export const INVERTER_TYPES = [3, 4, 5];

const optional = (register: Register): Register => ({ ...register, optional: true });
const phase = (register: Register): Register => ({ ...register, optional: true, hidden: true });

const ERRORS = {
  0: "none",
  ...alike([1, 4], "battery low"),
  ...alike([2, 5], "battery overcurrent"),
  3: "battery open",
  6: "battery high",
  9: "solar voltage high",
  ...alike([13, 14], "overload"),
  17: "output short circuit",
  ...alike([19, 20], "too hot"),
  21: "fan",
  ...alike([30, 31, 32], "charge low"),
  58: "BMS link lost",
};

export const srneHybrid: ModbusProfile = {
  kind: "inverter",
  unit: 1,
  serial: { baud: 9600 },
  word_order: "low_first",
  // Early firmware's limit.
  max_read: 20,
  registers: {
    soc: { address: 0x0100, max: 100 },
    voltage: { ...tenths(0x0101), max: 80 },
    current: { ...signed(0x0102), divisor: -10 },
    array_1_voltage: tenths(0x0107),
    array_1_current: tenths(0x0108),
    array_1_power: { address: 0x0109 },
    array_2_voltage: optional(tenths(0x010f)),
    array_2_current: optional(tenths(0x0110)),
    array_2_power: optional({ address: 0x0111 }),
    charge_stage: optional({
      address: 0x010b,
      enum: { 0: "off", 1: "bulk", 2: "absorption", 4: "float", 6: "waking", 8: "full" },
    }),
    error_code: { address: 0x0204 },
    ...Object.fromEntries(
      [0, 1, 2, 3].map((i) => [`error_${i + 1}`, phase({ address: 0x0204 + i, enum: ERRORS, raises: "alarm" })]),
    ),
    // The large models work in 2 and 3. The others pass through those two only as they start.
    state: {
      address: 0x0210,
      enum: {
        0: "starting",
        1: "standby",
        ...alike([2, 4], "passthrough"),
        ...alike([3, 5], "inverting"),
        ...alike([6, 7], "changing_over"),
        8: "waking_battery",
        9: "off",
        10: "fault",
      },
    },
    ac_in_voltage: tenths(0x0213),
    ac_in_current: tenths(0x0214),
    ac_in_frequency: { address: 0x0215, divisor: 100 },
    ac_out_voltage: tenths(0x0216),
    // It is 0 while the mains passes through.
    ac_out_frequency: { address: 0x0218, divisor: 100, absent: [0] },
    ac_out_current: tenths(0x0219),
    ac_out_1_power: { address: 0x021b, hidden: true },
    ac_out_2_power: phase({ address: 0x0232 }),
    ac_out_3_power: phase({ address: 0x0233 }),
    // The maker has these positive when exporting, and one owner has measured the opposite.
    ...Object.fromEntries(
      [0, 1, 2].map((i) => [`ac_in_${i + 1}_power`, phase({ ...signed(0x023a + i), divisor: -1 })]),
    ),
    temperature: { ...signed(0x0221), divisor: 10 },
    array_energy_today: optional(tenths(0xf02f)),
    array_energy: optional(counter(0xf038)),
    ac_out_energy: optional(counter(0xf03a)),
  },
  computed: {
    power: [{ product: ["voltage", "current"], decimals: 1 }],
    array_power: [{ sum: ["array_1_power", "array_2_power"] }],
    ac_out_power: [{ sum: ["ac_out_1_power", "ac_out_2_power", "ac_out_3_power"] }],
    ac_in_power: [{ sum: ["ac_in_1_power", "ac_in_2_power", "ac_in_3_power"] }],
  },
  type_code: PRODUCT_TYPE,
  variants: [{ name: "all-in-one", codes: INVERTER_TYPES }],
  proof: ["ac_out_voltage", "ac_in_voltage", "state", "temperature"],
  identify: { voltage: [10, 70], soc: [0, 100] },
};
