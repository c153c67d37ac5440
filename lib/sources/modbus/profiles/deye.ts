// Deye's hybrid inverters, also sold as Sunsynk and Sol-Ark.
import type { Changes, ModbusProfile, Register, Variant } from "../profile.ts";
import { counter, displayCodes, signed, tenths } from "./inverter_registers.ts";

const SINGLE_PHASE = [3, 0x0103, 0x0104, 0x0200, 0x0300];
const THREE_PHASE = [5, 0x0500];
const HIGH_VOLTAGE: Variant["codes"] = [[6, 8], [0x0600, 0x0602]];

const celsius = (address: number): Register => ({ address, divisor: 10, offset: -100, absent: [0] });
const hundredths = (address: number): Register => ({ address, divisor: 100 });

const FAULTS = displayCodes("F", 1, 64, {
  13: "mode changed",
  18: "AC overcurrent",
  20: "DC overcurrent",
  23: "leakage current",
  24: "poor insulation",
  26: "bus imbalance",
  29: "parallel link lost",
  35: "no grid",
  42: "grid voltage low",
  47: "grid frequency",
  56: "battery low",
  63: "arc",
  64: "too hot",
});

function status(state: number, alarms: number, faults: number): Record<string, Register> {
  return {
    state: {
      address: state,
      enum: { 0: "standby", 1: "self_test", 2: "normal", 3: "alarm", 4: "fault", 5: "activating" },
    },
    alarms: {
      address: alarms,
      type: "u32",
      bits: { 1: "fan", 2: "grid phase", 3: "meter link lost", 30: "battery lost", 31: "parallel link lost" },
      raises: "warning",
    },
    // The routine ones come with each loss of the grid, and each stop of a generator.
    faults: {
      address: faults,
      type: "u64",
      bits: FAULTS,
      raises: "alarm",
      routine: [13, 35, 42, 47].map((n) => n - 1),
    },
  };
}

/** The generator's port can be set up in three ways. That tells the flow's direction, where firmwares differ in sign. */
function thirdPort(use: number, power: number, energy: Register): Record<string, Register> {
  const flowAs = (role: string): Register => ({
    ...signed(power),
    optional: true,
    only_if: ["port_use", role],
    positive_if: ["port_use", role],
  });
  return {
    port_use: { address: use, enum: { 0: "generator", 1: "load", 2: "solar" }, hidden: true, if_refused: "generator" },
    generator_power: flowAs("generator"),
    generator_energy: { ...energy, optional: true, only_if: ["port_use", "generator"] },
    smart_load_power: flowAs("load"),
    microinverter_power: flowAs("solar"),
  };
}

function strings(count: number, power: number, voltage: number): Record<string, Register> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, i) => [
      [`array_${i + 1}_power`, { address: power + i, optional: i > 1 }],
      [`array_${i + 1}_voltage`, { ...tenths(voltage + 2 * i), optional: i > 1 }],
      [`array_${i + 1}_current`, { ...tenths(voltage + 2 * i + 1), optional: i > 1 }],
    ]).flat(),
  );
}

const FAMILY = {
  kind: "inverter",
  unit: 1,
  serial: { baud: 9600 },
  word_order: "low_first",
  pause: 50,
  max_gap: 64,
  computed: {
    array_power: [{ sum: ["array_1_power", "array_2_power", "array_3_power", "array_4_power", "microinverter_power"] }],
  },
  type_code: { address: 0 },
  // A three-phase model has settings where the other has measurements, and the other answers zeros.
  proof: ["voltage", "temperature", "state", "ac_out_voltage", "charged_energy"],
} satisfies Partial<ModbusProfile>;

export const deyeHybrid: ModbusProfile = {
  ...FAMILY,
  blocks: [150],
  registers: {
    voltage: { ...hundredths(183), max: 80 },
    current: { ...signed(191), divisor: -100 },
    power: { ...signed(190), divisor: -1 },
    soc: { address: 184, max: 100 },
    battery_temperature: celsius(182),
    temperature: celsius(91),
    ...strings(3, 186, 109),
    array_4_power: { address: 189, optional: true, hidden: true },
    ac_in_voltage: tenths(150),
    ac_in_current: { ...signed(160), divisor: 100 },
    ac_in_frequency: hundredths(79),
    ac_in_power: signed(169),
    ac_out_voltage: tenths(157),
    ac_out_frequency: hundredths(192),
    ac_out_power: signed(178),
    ...thirdPort(235, 166, { ...counter(92), high_address: 95 }),
    charged_energy: counter(72),
    discharged_energy: counter(74),
    ac_in_energy: { ...counter(78), high_address: 80 },
    exported_energy: counter(81),
    ac_out_energy: counter(85),
    array_energy: counter(96),
    array_energy_today: tenths(108),
    ...status(59, 101, 103),
  },
  variants: [
    { name: "single-phase", codes: SINGLE_PHASE },
    { codes: [...THREE_PHASE, ...HIGH_VOLTAGE], wrong: "It is a three-phase model. Use the profile deye-hybrid-3p." },
  ],
  identify: { voltage: [15, 70], soc: [0, 100] },
};

const TENS_OF_WATTS = 0.1;

const HIGH_VOLTAGE_CHANGES: Changes = {
  voltage: { divisor: 10, max: 1000 },
  ...Object.fromEntries([1, 2, 3, 4].map((n) => [`array_${n}_power`, { divisor: TENS_OF_WATTS }])),
  battery_1_power: { ...signed(590), divisor: -TENS_OF_WATTS, hidden: true },
  battery_2_power: { ...signed(595), divisor: -TENS_OF_WATTS, hidden: true, optional: true },
  battery_1_current: { ...signed(591), divisor: -100, hidden: true },
  battery_2_current: { ...signed(594), divisor: -100, hidden: true, optional: true },
  battery_2_voltage: { ...tenths(593), absent: [0], optional: true },
  battery_2_soc: { address: 589, max: 100, absent: [0], unit: "%", optional: true },
  power: { sum: ["battery_1_power", "battery_2_power"] },
  current: { sum: ["battery_1_current", "battery_2_current"] },
};

export const deyeHybrid3p: ModbusProfile = {
  ...FAMILY,
  blocks: [586],
  registers: {
    voltage: { ...hundredths(587), max: 80 },
    current: { ...signed(591), divisor: -100 },
    power: { ...signed(590), divisor: -1 },
    soc: { address: 588, max: 100 },
    battery_temperature: celsius(586),
    temperature: celsius(541),
    ...strings(4, 672, 676),
    ac_in_voltage: tenths(598),
    ac_in_current: { ...signed(610), divisor: 100 },
    ac_in_frequency: hundredths(609),
    // The low words alone, which hold 32 kW. The high ones can lag when the sign changes.
    ac_in_power: signed(625),
    ac_out_voltage: tenths(644),
    ac_out_frequency: hundredths(655),
    ac_out_power: signed(653),
    ...thirdPort(133, 667, counter(537)),
    charged_energy: counter(516),
    discharged_energy: counter(518),
    ac_in_energy: counter(522),
    exported_energy: counter(524),
    ac_out_energy: counter(527),
    array_energy: counter(534),
    array_energy_today: tenths(529),
    ...status(500, 553, 555),
  },
  variants: [
    { name: "low-voltage", codes: THREE_PHASE },
    { name: "high-voltage", codes: HIGH_VOLTAGE, registers: HIGH_VOLTAGE_CHANGES },
    { codes: SINGLE_PHASE, wrong: "It is a single-phase model. Use the profile deye-hybrid." },
  ],
  identify: { voltage: [15, 1000], soc: [0, 100] },
};
