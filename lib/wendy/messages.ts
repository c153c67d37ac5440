// What a Wendy source sends, as readings.
import { MAX_TEXT_LENGTH, type Reading, type Value } from "../model/reading.ts";
import { isObject } from "../util/json.ts";
import { cleanNumber, isSourceName, SAMPLES, SHUNT_24V, SHUNT_48V, TRISTAR } from "./site.ts";

export type Untimed = Omit<Reading, "time">;

/** The other fields are wrong at their source, and Wendy itself shows neither. */
const FIELDS: Record<string, Record<string, string>> = {
  [TRISTAR]: { peakPower: "max_array_power", peakVoltage: "max_array_voltage_today", lifetimeKwh: "energy" },
  [SHUNT_24V]: { victronChargedKwh: "register_280" },
  [SHUNT_48V]: {
    victron48vPower: "power",
    victron48vCurrent: "current",
    victron48vVoltage: "voltage",
    victron48vChargedKwh: "energy",
  },
};

function numbersIn(object: Record<string, unknown>, quantities: Record<string, string>): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(quantities).filter(([key]) => key in object).map((
      [key, quantity],
    ) => [quantity, cleanNumber(object[key])]),
  );
}

/** Nothing for bad JSON, an unknown type or an unknown source. What is not a number is missing. */
export function decodeMessage(text: string): Untimed[] {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch {
    return [];
  }
  const { type, fields, reading } = isObject(message) ? message : {} as Record<string, unknown>;
  const found: Untimed[] = [];
  if (type === "fields" && isObject(fields)) {
    for (const [device, quantities] of Object.entries(FIELDS)) {
      found.push({ device, values: numbersIn(fields, quantities) });
    }
  } else if (type === "reading" && isObject(reading) && isSourceName(reading.source)) {
    const { device, keys } = SAMPLES[reading.source];
    const values = numbersIn(reading, device === TRISTAR ? { ...keys, batteryVoltage: "voltage" } : keys);
    const { chargeState } = reading;
    if (device === TRISTAR && "chargeState" in reading) {
      const isText = typeof chargeState === "string" && chargeState.length < MAX_TEXT_LENGTH &&
        chargeState.isWellFormed();
      values.state = isText ? chargeState.replace(/^unknown\(/, "unknown (") : null;
    }
    found.push({ device, values });
  }
  return found.filter(({ values }) => Object.keys(values).length);
}
