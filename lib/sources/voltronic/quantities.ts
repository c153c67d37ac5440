import { SETTING_NAMES } from "./settings.ts";

const ofString = (prefix: string): string[] => ["voltage", "current", "power"].map((name) => `${prefix}_${name}`);

/** All that any model gives. */
export const QUANTITIES: string[] = [
  ...["voltage", "current", "power", "soc", "temperature", "state", "error_code", "error"],
  ...["array", "array_1", "array_2"].flatMap(ofString),
  ...["ac_in_voltage", "ac_in_frequency", "ac_out_voltage", "ac_out_frequency", "ac_out_power"],
  ...["ac_out_apparent_power", "load_percent", "alarm", "alarm_reason", "alarms", "faults", "remarks"],
  ...["rated_power", "recharge_voltage", "redischarge_voltage", "cutoff_voltage"],
  ...["absorption_voltage", "float_voltage", ...SETTING_NAMES],
];

export const UNITS: Record<string, string> = { ac_out_apparent_power: "VA", load_percent: "%" };
