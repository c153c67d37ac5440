import * as field from "../../fields/fields.ts";
import { MINUTE, SECOND } from "../../util/duration.ts";
import {
  checkStream,
  type CommonConfig,
  prefixField,
  sourceFields,
  type StreamConfig,
  streamFields,
} from "../common_fields.ts";
import { QUANTITIES } from "./quantities.ts";
import { MAX_AMPS, type Setting, SETTING_NAMES, type SettingName, SETTINGS } from "./settings.ts";

/** QPGS takes one digit. */
export const MAX_UNITS = 10;
const MAX_SWITCHES = SETTING_NAMES.length;

/** Two values of a setting, as something that a control can switch on and off. */
export interface Switch {
  setting: SettingName;
  on: string | number;
  off: string | number;
}

export interface VoltronicConfig extends CommonConfig<"voltronic">, StreamConfig {
  interval?: number;
  units?: number;
  switches?: Record<string, Switch>;
}

function switchField(): field.Field<Switch> {
  const value = field.scalar(
    "a priority or a number of amperes",
    (text) => /^\d+$/.test(text) ? Number(text) : text.toLowerCase().replace(/[\s-]+/g, "_"),
  );
  return field.crossChecked(
    field.group({
      setting: field.described(field.choice("setting", SETTING_NAMES), "Setting", "The setting that it changes."),
      on: field.described(value, "On", "The setting's value while the switch is on."),
      off: field.described(value, "Off", "The value that switching off gives it."),
    }),
    checkSwitch,
  );
}

function checkSwitch(entry: Switch, complain: field.Complain): void {
  const setting: Setting | undefined = SETTINGS[entry.setting];
  if (!setting) return;
  const words = setting.words && Object.values(setting.words);
  for (const key of ["on", "off"] as const) {
    const value = entry[key];
    if (value === undefined || (words ? words.includes(String(value)) : Number(value) <= MAX_AMPS)) continue;
    complain([key], words ? `Give one of: ${words.join(", ")}.` : `Give whole amperes, up to ${MAX_AMPS}.`);
  }
  if (entry.on !== undefined && entry.on === entry.off) complain(["off"], `This must differ from "on".`);
}

function checkVoltronic(config: VoltronicConfig, complain: field.Complain): void {
  checkStream(config, complain);
  const owners = new Map<string, string>();
  for (const [name, entry] of Object.entries(config.switches ?? {})) {
    if (QUANTITIES.includes(name)) complain(["switches", name], "The inverter has a quantity of this name already.");
    const owner = entry?.setting ? owners.getOrInsert(entry.setting, name) : name;
    if (owner !== name) complain(["switches", name, "setting"], `"${owner}" already switches this setting.`);
  }
}

export const voltronicSchema: field.Field<VoltronicConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("voltronic"),
      id: prefixField,
      ...streamFields,
      connect: field.described(
        streamFields.connect,
        "Connection",
        "A serial port such as /dev/ttyUSB0, the inverter's USB port such as /dev/hidraw0, tcp://host:port for a gateway, or file:// to replay a recording.",
      ),
      interval: field.optional(
        field.duration(SECOND, 10 * MINUTE),
        "Interval",
        "How often the inverter is asked. A round takes over a second, and longer in a parallel set.",
        "2s",
      ),
      units: field.optional(
        field.integer(1, MAX_UNITS),
        "Units",
        "How many inverters are in the parallel set. Skerry finds them itself; give this once one has left for good.",
      ),
      switches: field.optional(
        field.named(field.checkName, switchField(), MAX_SWITCHES),
        "Switches",
        "Settings that a control may switch between two values, each under a name of your own.",
      ),
    }),
    checkVoltronic,
  )
);
