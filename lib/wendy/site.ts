// Wendy's site as ordinary devices. Its config, its link and its import all give these, so that they make one history.
import type { DeviceInfo } from "../model/device.ts";
import { standardUnit } from "../model/quantities.ts";
import { SITE, type Value } from "../model/reading.ts";
import { tidy, tidyFloat16 } from "../util/decimal.ts";

export const SITE_ID = "wendy";
export const [TRISTAR, SHUNT_24V, SHUNT_48V] = ["tristar", "shunt_24v", "shunt_48v"];

const plain = (...names: string[]) => Object.fromEntries(names.map((name) => [name, { unit: standardUnit(name) }]));

export const DEVICES: Record<string, DeviceInfo> = {
  [TRISTAR]: {
    id: TRISTAR,
    name: "TriStar",
    kind: "charger",
    quantities: {
      ...plain("array_power", "array_voltage", "array_current", "temperature", "state", "voltage", "max_array_power"),
      energy: { unit: "kWh", coarse: true },
      max_array_voltage_today: { unit: "V" },
    },
  },
  [SHUNT_24V]: {
    id: SHUNT_24V,
    name: "24 V shunt",
    kind: "battery",
    // What Wendy takes for charged energy is the relay and the deepest discharge. With no unit, it counts for nothing.
    quantities: plain("power", "voltage", "current", "register_280"),
  },
  [SHUNT_48V]: {
    id: SHUNT_48V,
    name: "48 V shunt",
    kind: "dc_source",
    quantities: plain("power", "voltage", "current", "energy"),
  },
  [SITE]: {
    id: SITE,
    name: "Site",
    kind: "system",
    quantities: {
      mode: { unit: "", derived: true },
      production: { unit: "W", derived: true },
      peak_power: { unit: "W", derived: true },
      peak_voltage: { unit: "V", derived: true },
    },
  },
};

export type SampleKey = "power" | "voltage" | "current" | "temp";

/** The device of each of Wendy's sources, and the quantity of each number in its samples. */
export const SAMPLES: Record<"tristar" | "victron", { device: string; keys: Partial<Record<SampleKey, string>> }> = {
  tristar: {
    device: TRISTAR,
    keys: { power: "array_power", voltage: "array_voltage", current: "array_current", temp: "temperature" },
  },
  victron: { device: SHUNT_24V, keys: { power: "power", voltage: "voltage", current: "current" } },
};
export type SourceName = keyof typeof SAMPLES;

export function isSourceName(name: unknown): name is SourceName {
  return name === "tristar" || name === "victron";
}

export type Mode = "24v" | "48v";
export const MODE_VOLTS = { down: 48, up: 52 };

export function isMode(value: unknown): value is Mode {
  return value === "24v" || value === "48v";
}

export function nextMode(mode: Mode, arrayVoltage: Value | undefined): Mode {
  if (typeof arrayVoltage !== "number") return mode;
  return arrayVoltage >= MODE_VOLTS.up ? "48v" : arrayVoltage < MODE_VOLTS.down ? "24v" : mode;
}

/** One of Wendy's numbers as Skerry's own sources give it: a float16 cut short, a product without its binary noise. */
export function cleanNumber(value: unknown): number | null {
  if (typeof value !== "number" || !Number.isFinite(value)) return null;
  return Math.f16round(value) === value ? tidyFloat16(value) : tidy(value, 12);
}
