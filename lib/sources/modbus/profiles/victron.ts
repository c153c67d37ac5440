// Services on a Victron GX. It answers 0 for a value that a device lacks, so where 0 cannot be true, or more often
// means "no sensor" than not, it is marked absent. Where it can be true, it is believed only beside a value that shows the
// device to be there.
import type { Formula, ModbusProfile, Register } from "../profile.ts";
import { ALARM_LEVELS, FLUIDS, SENSOR_STATUSES, STATES } from "../../victron/words.ts";

const absent = [0];
const volts = (address: number): Register => ({ address, divisor: 100, absent });
const tenths = (address: number): Register => ({ address, type: "i16", divisor: 10 });
const alarm = (address: number): Register => ({ address, enum: ALARM_LEVELS });
const relay = (address: number): Register => ({ address, enum: { 0: "open", 1: "closed" } });
const whileSensorWorks: Pick<Register, "only_if"> = { only_if: ["status", "ok"] };
const whileThere: Pick<Register, "zero_needs"> = { zero_needs: "voltage" };
const whileMonitored: Pick<Register, "zero_needs"> = { zero_needs: "soc" };
const overflow = ["voltage", "current"];
const voltsTimesAmps: Formula = { product: ["voltage", "current"], decimals: 1 };

const PHASES = ["l1", "l2", "l3"];
const phases = (name: string, first: number, register: Partial<Register>): Record<string, Register> =>
  Object.fromEntries(PHASES.map((phase, i) => [`${name}_${phase}`, { ...register, address: first + i, hidden: true }]));
const sumOfPhases = (name: string): Formula[] => [{ sum: PHASES.map((phase) => `${name}_${phase}`) }];

export const victronSystem: ModbusProfile = {
  kind: "system",
  unit: 100,
  max_gap: 60,
  registers: {
    voltage: { address: 840, divisor: 10, absent },
    // When its monitor has left, a GX may still have a voltage from a charger.
    current: { ...tenths(841), ...whileMonitored },
    power: { address: 842, type: "i16", overflow, ...whileMonitored },
    soc: { address: 843, max: 100, absent },
    state: { address: 844, enum: { 0: "idle", 1: "charging", 2: "discharging" }, zero_needs: "power" },
    consumed: { address: 845, divisor: 10, ...whileMonitored },
    time_to_go: { address: 846, divisor: 0.01, absent },
    pv_power: { address: 850, overflow: ["voltage", "pv_current"] },
    pv_current: tenths(851),
    charger_power: { address: 855 },
    dc_load_power: { address: 860, type: "i16" },
    inverter_current: { ...tenths(865), hidden: true },
    inverter_power: { address: 866, type: "i16", overflow: ["voltage", "inverter_current"] },
    ac_source: { address: 826, type: "i16", absent, enum: { 1: "grid", 2: "generator", 3: "shore", 240: "none" } },
    relay_1: relay(806),
    relay_2: relay(807),
    ...phases("pv_on_output", 808, {}),
    ...phases("pv_on_grid", 811, {}),
    ...phases("pv_on_genset", 814, {}),
    ...phases("ac_load", 817, {}),
    ...phases("grid", 820, { type: "i16" }),
    ...phases("generator", 823, { type: "i16" }),
  },
  computed: {
    pv_on_output_power: sumOfPhases("pv_on_output"),
    pv_on_grid_power: sumOfPhases("pv_on_grid"),
    pv_on_genset_power: sumOfPhases("pv_on_genset"),
    ac_load_power: sumOfPhases("ac_load"),
    grid_power: sumOfPhases("grid"),
    generator_power: sumOfPhases("generator"),
  },
  identify: { voltage: [5, 100] },
};

export const victronBattery: ModbusProfile = {
  kind: "battery",
  max_gap: 60,
  registers: {
    voltage: volts(259),
    current: { ...tenths(261), ...whileThere },
    // Firmware before late 2024 has only the 16-bit power, and before late 2022 neither.
    power: { address: 256, type: "i32", absent },
    narrow_power: { address: 258, type: "i16", absent, overflow, hidden: true },
    soc: { address: 266, divisor: 10, max: 100, absent },
    consumed: { address: 265, divisor: 10, ...whileMonitored },
    time_to_go: { address: 303, divisor: 0.01, absent },
    temperature: { ...tenths(262), absent },
    starter_voltage: volts(260),
    discharged_energy: { address: 301, divisor: 10, ...whileThere },
    charged_energy: { address: 302, divisor: 10, ...whileThere },
    alarm: alarm(267),
    relay: relay(280),
  },
  computed: { power: [{ sum: ["narrow_power"] }, voltsTimesAmps] },
  identify: { voltage: [5, 100] },
};

export const victronDcSource: ModbusProfile = {
  kind: "dc_source",
  registers: {
    voltage: volts(4200),
    current: { ...tenths(4201), ...whileThere },
    temperature: { ...tenths(4203), absent },
    energy: { address: 4204, type: "u32", divisor: 100, ...whileThere },
  },
  computed: { power: [voltsTimesAmps] },
  identify: { voltage: [5, 100] },
};

export const victronSolarCharger: ModbusProfile = {
  kind: "charger",
  registers: {
    voltage: volts(771),
    current: { ...tenths(772), ...whileThere },
    array_voltage: { address: 776, divisor: 100 },
    array_current: tenths(777),
    // 789 ends at 6553.5 W. Older firmware has no 792.
    array_power: { address: 789, divisor: 10, wide: "wide_array_power", overflow, ...whileThere },
    wide_array_power: { address: 792, type: "u32", absent, hidden: true },
    state: { address: 775, enum: STATES },
    mode: { address: 774, absent, enum: { 1: "on", 4: "off" } },
    battery_temperature: { ...tenths(773), absent },
    energy: { address: 790, divisor: 10, ...whileThere },
    energy_today: { address: 784, divisor: 10, ...whileThere },
    error_code: { address: 788 },
  },
  computed: { power: [voltsTimesAmps] },
  identify: { voltage: [5, 100] },
};

export const victronVeBus: ModbusProfile = {
  kind: "inverter",
  registers: {
    voltage: volts(26),
    current: { ...tenths(27), ...whileThere },
    state: { address: 31, enum: STATES },
    mode: { address: 33, absent, enum: { 1: "charger_only", 2: "inverter_only", 3: "on", 4: "off" } },
    ac_in_voltage: { address: 3, divisor: 10 },
    ac_in_current: tenths(6),
    ac_in_frequency: { address: 9, type: "i16", divisor: 100 },
    ac_out_voltage: { address: 15, divisor: 10 },
    ac_out_current: tenths(18),
    ac_out_frequency: { address: 21, type: "i16", divisor: 100 },
    current_limit: tenths(22),
    error_code: { address: 32 },
    temperature_alarm: alarm(34),
    low_battery_alarm: alarm(35),
    overload_alarm: alarm(36),
    ...phases("ac_in", 12, { type: "i16", divisor: 0.1 }),
    ...phases("ac_out", 23, { type: "i16", divisor: 0.1 }),
  },
  computed: { power: [voltsTimesAmps], ac_in_power: sumOfPhases("ac_in"), ac_out_power: sumOfPhases("ac_out") },
  identify: { voltage: [5, 100], ac_out_voltage: [0, 300], ac_out_frequency: [0, 70] },
};

export const victronTank: ModbusProfile = {
  kind: "tank",
  registers: {
    level: { address: 3004, divisor: 10, ...whileSensorWorks },
    volume: { address: 3005, type: "u32", divisor: 10, ...whileSensorWorks },
    capacity: { address: 3001, type: "u32", divisor: 10, absent },
    fluid: { address: 3003, enum: { ...FLUIDS } },
    status: { address: 3007, enum: SENSOR_STATUSES },
  },
  identify: { capacity: [0.1, 1e6] },
};

export const victronTemperature: ModbusProfile = {
  kind: "sensor",
  registers: {
    temperature: { address: 3304, type: "i16", divisor: 100, ...whileSensorWorks },
    humidity: { address: 3306, divisor: 10, absent },
    pressure: { address: 3308, absent, unit: "hPa" },
    sensor_voltage: volts(3307),
    status: { address: 3305, enum: SENSOR_STATUSES },
  },
  identify: { temperature: [-100, 200] },
};
