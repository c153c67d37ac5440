// The inverter's warnings and faults, in words.
import { MAX_TEXT_LENGTH } from "../../model/reading.ts";
import { nameCode, type Words } from "../codes.ts";

const FLAGS: Words = {
  0: "pv_loss",
  1: "inverter_fault",
  2: "bus_high",
  3: "bus_low",
  4: "bus_soft_start",
  5: "line_fail",
  6: "output_short",
  7: "output_low",
  8: "output_high",
  9: "too_hot",
  10: "fan_locked",
  11: "battery_high",
  12: "battery_low",
  14: "battery_shutdown",
  15: "battery_derating",
  16: "overload",
  17: "eeprom",
  18: "overcurrent",
  19: "soft_start",
  20: "self_test",
  21: "dc_on_output",
  22: "battery_open",
  23: "current_sensor",
  24: "battery_short",
  25: "power_limit",
  26: "pv_high",
  27: "charger_overload_fault",
  28: "charger_overload",
  29: "too_low_to_charge",
  35: "equalizing",
};

const INVERTER_FAULT = 1;
/** No sun, no grid, and an equalizing charge: a sound site has these for hours or for ever. */
const STANDING = [0, 5, 35];
const FAULTS = [INVERTER_FAULT, 2, 3, 4, 7, 8, 18, 19, 20, 21, 23, 24];
const FAULTS_WITH_INVERTER_FAULT = [6, 9, 10, 11, 16];

const ERRORS: Words = {
  0: "none",
  1: "fan_locked",
  2: "too_hot",
  3: "battery_high",
  4: "battery_low",
  5: "output_short",
  6: "output_high",
  7: "overload",
  8: "bus_high",
  9: "bus_soft_start",
  10: "pv_overcurrent",
  11: "pv_high",
  51: "overcurrent",
  52: "bus_low",
  53: "soft_start",
  55: "dc_on_output",
  57: "current_sensor",
  58: "output_low",
  60: "backfeed",
};
const FIRST_PARALLEL_ERROR = 71;

export function errorName(code: number): string {
  return code >= FIRST_PARALLEL_ERROR ? `parallel_fault (${code})` : nameCode(code, ERRORS);
}

/** The numbers of the flags that are set in a reply to QPIWS. */
export function flagsIn(reply: string): number[] {
  return [...reply].flatMap((digit, flag) => digit === "1" ? flag : []);
}

export function flagNames(flags: number[]): string {
  const names = flags.map((flag) => FLAGS[flag] ?? `flag ${flag}`).join(", ") || "none";
  return names.length > MAX_TEXT_LENGTH ? `${names.slice(0, MAX_TEXT_LENGTH - 1)}…` : names;
}

function levelOf(flag: number, all: number[]): "fault" | "warning" | "remark" {
  // What a flag without a name means differs by model, and some models keep one set.
  if (STANDING.includes(flag) || !FLAGS[flag]) return "remark";
  const isFault = FAULTS.includes(flag) || (FAULTS_WITH_INVERTER_FAULT.includes(flag) && all.includes(INVERTER_FAULT));
  return isFault ? "fault" : "warning";
}

/** `error` names the fault of a unit that gives a code in place of fault flags. */
export function troubleValues(flags: number[], error = "none"): Record<string, string> {
  const [flagged, alarms, remarks] = ["fault", "warning", "remark"].map((level) =>
    flagNames(flags.filter((flag) => levelOf(flag, flags) === level))
  );
  const faults = error === "none" ? flagged : error;
  const alarm = faults !== "none" ? "alarm" : alarms !== "none" ? "warning" : "ok";
  return { alarms, faults, remarks, alarm, alarm_reason: alarm === "alarm" ? faults : alarms };
}
