// What each TEXT label means. Labels that are not here are passed over.
import type { DeviceKind } from "../../model/device.ts";
import type { Value } from "../../model/reading.ts";
import { nameBits, nameCode, type Words } from "../codes.ts";
import { ampsOf, scale, wattsOf } from "../scale.ts";
import * as words from "../victron/words.ts";

interface Label {
  quantity: string;
  /** Turns the field's number into a value. ON is 1, and OFF 0. */
  read(raw: number): Value;
}

const per = (divisor: number, quantity: string): Label => ({ quantity, read: (raw) => scale(raw, { divisor }) });
const code = (names: Words, quantity: string): Label => ({ quantity, read: (raw) => nameCode(raw, names) });
const bits = (names: Words, quantity: string): Label => ({ quantity, read: (raw) => nameBits(raw, names) });

export const LABELS = new Map<string, Label>(Object.entries({
  V: per(1000, "voltage"),
  I: per(1000, "current"),
  P: per(1, "power"),
  V2: per(1000, "output_2_voltage"),
  I2: per(1000, "output_2_current"),
  V3: per(1000, "output_3_voltage"),
  I3: per(1000, "output_3_current"),
  VS: per(1000, "starter_voltage"),
  VM: per(1000, "midpoint_voltage"),
  DM: per(10, "midpoint_deviation"),
  VPV: per(1000, "array_voltage"),
  PPV: per(1, "array_power"),
  IL: per(1000, "load_current"),
  LOAD: code(["off", "on"], "load"),
  T: per(1, "temperature"),
  CE: per(-1000, "consumed"),
  SOC: per(10, "soc"),
  TTG: { quantity: "time_to_go", read: (minutes: number) => minutes < 0 ? null : 60 * minutes },
  Alarm: code(["ok", "alarm"], "alarm"),
  Relay: code(["open", "closed"], "relay"),
  AR: bits(words.ALARM_REASONS, "alarm_reason"),
  WARN: bits(words.ALARM_REASONS, "warning_reason"),
  OR: bits(words.OFF_REASONS, "off_reason"),
  CS: code(words.STATES, "state"),
  ERR: per(1, "error_code"),
  MPPT: code(words.TRACKER_MODES, "tracker"),
  MODE: code(words.INVERTER_MODES, "mode"),
  MON: per(1, "meter_type"),
  AC_OUT_V: per(100, "ac_out_voltage"),
  AC_OUT_I: per(10, "ac_out_current"),
  AC_OUT_S: per(1, "ac_out_va"),
  DC_IN_V: per(100, "input_voltage"),
  DC_IN_I: per(10, "input_current"),
  DC_IN_P: per(1, "input_power"),
  H1: per(-1000, "deepest_discharge"),
  H2: per(-1000, "last_discharge"),
  H3: per(-1000, "average_discharge"),
  H4: per(1, "cycles"),
  H5: per(1, "full_discharges"),
  H6: per(-1000, "total_drawn"),
  H7: per(1000, "min_voltage"),
  H8: per(1000, "max_voltage"),
  H9: per(1, "since_full"),
  H10: per(1, "synchronisations"),
  H11: per(1, "low_voltage_events"),
  H12: per(1, "high_voltage_events"),
  H15: per(1000, "min_starter_voltage"),
  H16: per(1000, "max_starter_voltage"),
  H17: per(100, "discharged_energy"),
  H18: per(100, "charged_energy"),
  H19: per(100, "energy"),
  H20: per(100, "energy_today"),
  H21: per(1, "max_power_today"),
  H22: per(100, "energy_yesterday"),
  H23: per(1, "max_power_yesterday"),
  HSDS: per(1, "day_number"),
}));

/** What a shunt in meter mode sends as `---`, or under a name that does not fit. */
const OF_BATTERIES =
  /^(soc|consumed|time_to_go|\w+_discharges?|cycles|total_drawn|since_full|synchronisations|\w+_energy)$/;

/** Tells the kind of device from the block that has its voltage. */
export function kindOf(fields: Map<string, string>): DeviceKind {
  const meter = Number(fields.get("MON") ?? 0);
  if (meter) return meter < 0 ? "dc_source" : "meter";
  if (fields.has("SOC") || fields.has("CE")) return "battery";
  if (fields.has("AC_OUT_V")) return "inverter";
  return fields.has("PPV") || (fields.has("CS") && fields.has("I")) ? "charger" : "other";
}

/** Whether a block shows an inverter that also charges: by its array, or as a Multi RS, which need have none. */
export function showsInverterCharger(fields: Map<string, string>, kind: DeviceKind): boolean {
  const product = Number(fields.get("PID"));
  return (kind === "inverter" && fields.has("PPV")) || (product >= 0xa440 && product <= 0xa44f);
}

/** Null for `---`, and NaN for what is no number. */
function numberOf(text: string): number | null {
  if (text === "---") return null;
  if (/^(on|off)$/i.test(text)) return Number(/^on$/i.test(text));
  return /^(-?\d{1,10}|0x[0-9a-f]{1,8})$/i.test(text) ? Number(text) : NaN;
}

/** A block's quantities. Undefined if a field is malformed, since then none can be trusted. */
export function valuesOf(
  fields: Map<string, string>,
  kind: DeviceKind,
  isInverterCharger = false,
): Record<string, Value> | undefined {
  const values: Record<string, Value> = {};
  for (const [name, text] of fields) {
    const label = LABELS.get(name);
    if (!label) continue;
    const raw = numberOf(text);
    if (Number.isNaN(raw)) return undefined;
    values[label.quantity] = raw === null ? null : label.read(raw);
  }
  if ("voltage" in values && "current" in values) values.power ??= wattsOf(values.voltage, values.current);
  if ("array_power" in values) values.array_current = ampsOf(values.array_power, values.array_voltage);
  if ("error_code" in values) Object.assign(values, words.errorValues(values.error_code as number | null));
  // Inverters send their reasons, and no flag.
  if (values.alarm_reason) values.alarm ??= values.alarm_reason === "none" ? "ok" : "alarm";
  if (kind === "charger" && fields.get("MODE") === "1") values.mode = "on";
  if (isInverterCharger && fields.has("MODE")) {
    values.mode = words.MULTI_MODES[Number(fields.get("MODE"))] ?? values.mode;
  }
  if (values.meter_type) values.meter_type = nameCode(values.meter_type as number, words.METER_TYPES);
  else delete values.meter_type;
  if (kind !== "dc_source" && kind !== "meter") return values;
  const energy = values[kind === "meter" ? "charged_energy" : "discharged_energy"];
  const kept = Object.entries(values).filter(([quantity]) => !OF_BATTERIES.test(quantity));
  return { ...Object.fromEntries(kept), ...(energy !== undefined && { energy }) };
}
