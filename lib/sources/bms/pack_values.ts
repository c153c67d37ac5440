// The quantities of a pack, named and rounded alike for every make.
import type { Value } from "../../model/reading.ts";
import { roundTo } from "../../util/decimal.ts";
import { setBits, yesNo } from "./conditions.ts";

export type Values = Record<string, Value>;

/** In volts, with a gap where a pack has no such cell. */
export type Cells = (number | undefined)[];

/** Those that a name does not imply. */
export const PACK_UNITS: Record<string, string> = {
  soh: "%",
  full_capacity: "Ah",
  remaining_capacity: "Ah",
  charge_voltage_limit: "V",
  discharge_voltage_limit: "V",
  charge_current_limit: "A",
  discharge_current_limit: "A",
};

export function defined(values: Record<string, Value | undefined>): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}

export function flowValues(voltage: number, current: number | undefined): Values {
  return current === undefined ? { voltage } : { voltage, current: current + 0, power: roundTo(voltage * current, 1) };
}

export function cellValues(cells: Cells): Values {
  const present = cells.filter((volts) => volts !== undefined);
  if (!present.length) return {};
  return defined({
    ...Object.fromEntries(cells.map((volts, i) => [`cell_${i + 1}_voltage`, volts])),
    min_cell_voltage: Math.min(...present),
    max_cell_voltage: Math.max(...present),
  });
}

export function sensorName(index: number): string {
  return index ? `sensor_${index + 1}_temperature` : "temperature";
}

/** For the sensors on the cells. One keeps its name when another is missing. */
export function sensorValues(sensors: (number | undefined)[]): Values {
  const present = sensors.filter((degrees) => degrees !== undefined);
  return defined({
    ...Object.fromEntries(sensors.map((degrees, i) => [sensorName(i), degrees])),
    ...present.length > 1 && { min_cell_temperature: Math.min(...present), max_cell_temperature: Math.max(...present) },
  });
}

/** Bit 0 of the first word is cell 1. */
export function balancingValues(words: number[], cellCount = Infinity): Values {
  const cells = words.flatMap((bits, i) => setBits(bits).map((bit) => 32 * i + bit + 1)).filter((n) => n <= cellCount);
  return { balancing: yesNo(cells.length), balancing_cells: cells.join(", ") || "none" };
}

/** For a pack that sends no state of charge. */
export function chargeOf(remaining: number, full: number): number {
  return Math.min(100, roundTo(100 * remaining / full, 1));
}

/** Undefined unless it is one. */
export const percentage = (value: number): number | undefined => value >= 0 && value <= 100 ? value : undefined;

/**
 * Why cells and a voltage cannot both be right, if they cannot. Checksums here pass one damaged frame in 256.
 * Where the two were asked for `apart`, a load may have come on in between.
 */
export function mismatchOf(cells: Cells, voltage: number, apart = false): string | undefined {
  const sum = cells.reduce<number>((sum, volts) => sum + (volts ?? 0), 0);
  if (Math.abs(sum - voltage) <= (apart ? 0.03 * voltage + 0.1 : 0.02 * voltage)) return undefined;
  return `Its cells add up to ${roundTo(sum, 2)} V, but it gives ${voltage} V for the pack, so neither is trusted`;
}
