// A single-phase Deye hybrid's holding registers, laid out from its map and not from Skerry's profile.
import type { Answer, Request } from "./modbus_simulator.ts";

/** By Skerry's names and signs. One that is left out reads zero. */
export type DeyeValues = Partial<Record<keyof typeof WORDS | keyof typeof COUNTERS, number>>;

/** The address, what a value is multiplied by, and what is added first. */
const WORDS = {
  voltage: [183, 100],
  current: [191, -100],
  power: [190, -1],
  soc: [184, 1],
  battery_temperature: [182, 10, 100],
  temperature: [91, 10, 100],
  array_1_power: [186, 1],
  array_1_voltage: [109, 10],
  array_1_current: [110, 10],
  array_2_power: [187, 1],
  array_2_voltage: [111, 10],
  array_2_current: [112, 10],
  array_energy_today: [108, 10],
  ac_in_voltage: [150, 10],
  ac_in_current: [160, 100],
  ac_in_frequency: [79, 100],
  ac_in_power: [169, 1],
  ac_out_voltage: [157, 10],
  ac_out_frequency: [192, 100],
  ac_out_power: [178, 1],
  generator_power: [166, 1],
};
/** The addresses of the low and the high word, which count tenths of a kWh. */
const COUNTERS = {
  charged_energy: [72, 73],
  discharged_energy: [74, 75],
  ac_in_energy: [78, 80],
  exported_energy: [81, 82],
  ac_out_energy: [85, 86],
  generator_energy: [92, 95],
  array_energy: [96, 97],
};
const [TYPE, SINGLE_PHASE_HYBRID] = [0, 3];
const [STATE, NORMAL] = [59, 2];
/** F35, which stands for as long as there is no grid. */
const [NO_GRID_WORD, NO_GRID] = [105, 1 << 2];

export function answerAsDeye(values: DeyeValues, { table, address, count, words }: Request): Answer {
  if (table !== "holding" || words) return { exception: 1 };
  const memory = new Map([[TYPE, SINGLE_PHASE_HYBRID], [STATE, NORMAL], [
    NO_GRID_WORD,
    values.ac_in_voltage ? 0 : NO_GRID,
  ]]);
  for (const [name, [at, scale, offset = 0]] of Object.entries(WORDS)) {
    memory.set(at, Math.round(((values[name as keyof DeyeValues] ?? 0) + offset) * scale) & 0xffff);
  }
  for (const [name, [low, high]] of Object.entries(COUNTERS)) {
    const tenths = Math.floor(10 * (values[name as keyof DeyeValues] ?? 0) + 1e-6);
    memory.set(low, tenths & 0xffff).set(high, tenths >>> 16);
  }
  return Array.from({ length: count }, (_, i) => memory.get(address + i) ?? 0);
}
