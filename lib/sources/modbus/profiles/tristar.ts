import type { ModbusProfile, Register } from "../profile.ts";

const STATES = [
  "start",
  "night_check",
  "disconnect",
  "night",
  "fault",
  "mppt",
  "absorption",
  "float",
  "equalize",
  "slave",
];

const FAULTS = {
  0: "overcurrent",
  1: "fet_short",
  2: "software",
  3: "battery_overvoltage",
  4: "array_overvoltage",
  5: "dip_switch_moved",
  6: "settings_edited",
  7: "rts_short",
  8: "rts_lost",
  9: "eeprom_retries",
  11: "slave_timeout",
};

const ALARMS = {
  0: "rts_open",
  1: "rts_short",
  2: "rts_lost",
  3: "heatsink_sensor_open",
  4: "heatsink_sensor_short",
  5: "heat_limiting",
  6: "current_limiting",
  7: "current_offset",
  8: "sense_out_of_range",
  9: "sense_lost",
  10: "uncalibrated",
  11: "rts_miswired",
  12: "high_voltage_disconnect",
  14: "system_miswired",
  15: "fet_open",
  16: "rail_12v",
  17: "array_voltage_limiting",
  18: "adc_at_maximum",
  19: "was_reset",
};

const common = { kind: "charger", unit: 1, serial: { baud: 9600 }, max_gap: 80 } as const;

const half = (address: number): Register => ({ address, type: "f16" });

/** The 600 V model, with firmware 19 or later. Earlier firmware scales as the 150 V model does. */
export const tristarMppt600v: ModbusProfile = {
  ...common,
  registers: {
    // The range catches earlier firmware, whose fixed-point values read as nonsense in float16.
    voltage: { ...half(24), min: 0, max: 100 },
    current: half(28),
    power: half(58),
    array_voltage: half(27),
    array_current: half(29),
    array_power: half(59),
    state: { address: 50, enum: { ...STATES, 10: "fixed" } },
    temperature: half(35),
    battery_temperature: half(37),
    target_voltage: half(51),
    // Float16 moves in steps of 2 kWh above 2048.
    energy: { ...half(57), coarse: true },
    energy_today: { address: 68, divisor: 1000 },
    max_array_voltage_today: { ...half(66), unit: "V" },
    faults: {
      address: 44,
      type: "u32",
      bits: {
        ...FAULTS,
        10: "reset",
        12: "serial_bridge",
        13: "battery_low",
        15: "power_board_link",
        ...Object.fromEntries([16, 17, 18, 19, 20, 21].map((bit) => [bit, `software_${bit}`])),
        22: "fpga_version",
        23: "current_sensor_reference",
        24: "current_slave_timeout",
      },
    },
    alarms: {
      address: 46,
      type: "u32",
      bits: {
        ...ALARMS,
        21: "rail_3v",
        22: "derating",
        23: "array_current_offset",
        25: "ethernet",
        26: "low_voltage_disconnect",
      },
    },
  },
  identify: { voltage: [8, 80], array_voltage: [-5, 700], temperature: [-40, 130] },
};

const volts = (address: number): Register => ({
  address,
  type: "i16",
  times: ["volt_scale"],
  divisor: 32768,
  decimals: 2,
});
const amps = (address: number): Register => ({ ...volts(address), times: ["amp_scale"] });
const watts = (address: number): Register => ({
  address,
  times: ["volt_scale", "amp_scale"],
  divisor: 131072,
  decimals: 1,
});

/** The 150 V models, which publish their own scale factors. */
export const tristarMppt: ModbusProfile = {
  ...common,
  registers: {
    volt_scale: { address: 0, type: "u32", divisor: 65536, absent: [0], hidden: true },
    amp_scale: { address: 2, type: "u32", divisor: 65536, absent: [0], hidden: true },
    voltage: volts(24),
    current: amps(28),
    power: watts(58),
    array_voltage: volts(27),
    array_current: amps(29),
    array_power: watts(59),
    state: { address: 50, enum: { ...STATES } },
    temperature: { address: 35, type: "i16" },
    battery_temperature: { address: 37, type: "i16", absent: [0x80] },
    target_voltage: volts(51),
    energy: { address: 57, coarse: true },
    energy_today: { address: 68, divisor: 1000 },
    max_array_voltage_today: { ...volts(66), unit: "V" },
    faults: { address: 44, bits: FAULTS },
    alarms: { address: 46, type: "u32", bits: ALARMS },
  },
  identify: { voltage: [8, 80], array_voltage: [-5, 700], temperature: [-40, 130] },
};
