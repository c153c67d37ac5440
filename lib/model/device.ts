import type { Reading } from "./reading.ts";
import { baseUnit, spelledAsUsual } from "./unit_scales.ts";

export const DEVICE_KINDS = [
  "battery",
  "charger",
  "dc_source",
  "inverter",
  "system",
  "meter",
  "tank",
  "sensor",
  "vessel",
  "chia",
  "other",
] as const;

export type DeviceKind = typeof DEVICE_KINDS[number];
export type DeviceStatus = "online" | "stale" | "offline";

/** What is known about a quantity besides its values. */
export interface QuantityInfo {
  unit?: string;
  /** A counter starts again from zero on reaching this value. */
  wraps?: number;
  /** A counter whose steps are too large to take a day's energy from. */
  coarse?: boolean;
  /** Worked out by Skerry, so it says nothing of whether its device is there. */
  derived?: boolean;
  /** The units and scales that it had before, oldest first. Each lasted up to Unix second `until`, excluded. */
  earlier?: { until: number; unit: string; wraps?: number }[];
}

/** A source tells of this many changes of a metric's unit. */
export const MAX_EARLIER_UNITS = 20;

/** Whether the same number has come to mean something else. To replace a unit that means nothing only names it. */
export function changesScale(before: QuantityInfo, after: QuantityInfo): boolean {
  if (!before.unit || !after.unit || !baseUnit(before.unit)) return false;
  return spelledAsUsual(before.unit) !== spelledAsUsual(after.unit) ||
    Boolean(before.wraps && after.wraps && before.wraps !== after.wraps);
}

export interface DeviceInfo {
  id: string;
  name: string;
  kind: DeviceKind;
  /** Milliseconds between readings, where the source sets the pace. */
  interval?: number;
  /** `interval` is only the least time between readings, and the real pace has to be learnt. */
  irregular?: boolean;
  /** Where the device is reached. For the owner's eyes only. */
  address?: string;
  quantities: Record<string, QuantityInfo>;
}

/** The unit of each of the devices' metrics, by metric id; "" where there is none. */
export function unitsOf(devices: DeviceInfo[]): Map<string, string> {
  return new Map(
    devices.flatMap(({ id, quantities }) =>
      Object.entries(quantities).map(([name, { unit = "" }]) => [`${id}.${name}`, unit])
    ),
  );
}

/** A reading with all of a device's quantities and no values, for checking them against a site's limit. */
export function blankReading({ id, quantities }: DeviceInfo): Reading {
  return {
    device: id,
    time: 0,
    values: Object.fromEntries(Object.keys(quantities).map((quantity) => [quantity, null])),
  };
}
