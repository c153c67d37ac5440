// The settings that can be written.
import type { Words } from "../codes.ts";

export interface Setting {
  /** Its place in the reply to QPIRI. */
  field: number;
  command: string;
  /** Of a priority. */
  words?: Words;
  /** Of a current: the question that lists the values which it takes. */
  listedBy?: string;
}

export const SETTINGS = {
  output_priority: { field: 16, command: "POP", words: { 0: "utility_first", 1: "solar_first", 2: "battery_first" } },
  charger_priority: {
    field: 17,
    command: "PCP",
    words: { 0: "utility_first", 1: "solar_first", 2: "solar_and_utility", 3: "solar_only" },
  },
  max_ac_charge_current: { field: 13, command: "MUCHGC", listedBy: "QMUCHGCR" },
  max_charge_current: { field: 14, command: "MCHGC", listedBy: "QMCHGCR" },
} satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

/** Some firmware takes currents near 500 A as commands of another kind. */
export const MAX_AMPS = 300;

export function isSetting(quantity: string): quantity is SettingName {
  return Object.hasOwn(SETTINGS, quantity);
}
