// A battery's registers, as the quantities that a pack of any make has.
import { allows, conditionsIn, statusValues } from "../bms/conditions.ts";
import {
  balancingValues,
  cellValues,
  chargeOf,
  mismatchOf,
  sensorName,
  sensorValues,
  type Values,
} from "../bms/pack_values.ts";
import { type Decoded, decodeProfile, rawValue } from "./decode.ts";
import type { ModbusProfile } from "./profile.ts";

const MAX_RUN = 32;

/** `values` has only what this pack tells. */
export interface PackDecoded extends Decoded {
  /** Why it has no values. */
  mismatch?: string;
}

export function decodePack(profile: ModbusProfile, words: Map<string, number[]>): PackDecoded {
  const { values: read, impossible } = decodeProfile(profile, words);
  const { flags, isCoarse } = profile.pack!;
  const hidden = (name: string) => words.has(name) ? rawValue(words.get(name)!, profile.registers[name]) : null;
  /** Takes a run out of `read`. Past the pack's own count, registers hold anything. */
  const take = (nameOf: (index: number) => string, count: number | null) =>
    Array.from({ length: MAX_RUN }, (_, i) => {
      const value = read[nameOf(i)];
      delete read[nameOf(i)];
      return typeof value === "number" && i < (count ?? MAX_RUN) ? value : undefined;
    });
  const cells = take((i) => `cell_${i + 1}_voltage`, hidden("cell_count") || null);
  const sensors = take(sensorName, hidden("sensor_count"));
  const { voltage, remaining_capacity: remaining, full_capacity: full } = read;
  const isChecked = typeof voltage === "number" && (cells.some(Boolean) || hidden("cell_count")) &&
    "cell_1_voltage" in profile.registers;
  const mismatch = isChecked && mismatchOf(cells, voltage, isCoarse);
  if (mismatch) return { values: {}, impossible, mismatch };

  const told = Object.keys(flags).filter((name) => hidden(name) !== null);
  const conditions = told.flatMap((name) => conditionsIn(hidden(name)!, flags[name], name.replace("_bits", "")));
  const may = (flow: "charge" | "discharge") => {
    if (`may_${flow}` in profile.registers) {
      return read[`may_${flow}`] === null ? undefined : read[`may_${flow}`] === "yes";
    }
    return told.length ? allows(conditions, flow) : undefined;
  };
  const balancing = hidden("balancing_bits");
  const values: Values = {
    ...!("soc" in read) && typeof remaining === "number" && typeof full === "number" && full > 0 &&
      { soc: chargeOf(remaining, full) },
    ...Object.fromEntries(Object.entries(read).filter(([, value]) => value !== null)),
    ...cellValues(cells),
    ...sensorValues(sensors),
    ...balancing !== null && balancingValues([balancing], cells.findLastIndex(Boolean) + 1),
    ...statusValues({
      conditions: told.length ? conditions : undefined,
      mayCharge: may("charge"),
      mayDischarge: may("discharge"),
    }),
  };
  return { values, impossible };
}
