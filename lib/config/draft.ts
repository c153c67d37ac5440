import type { AlarmRule, WatchConfig } from "../alarms/config.ts";
import type { NotifierConfig } from "../alarms/notifiers/config.ts";
import type { BoatConfig } from "../boat/config.ts";
import type { ControlConfig, WriteRule } from "../control/config.ts";
import type { DerivedConfig, TotalsConfig } from "../derive/config.ts";
import type { DashboardConfig } from "../model/panels.ts";
import type { OutputConfig } from "../outputs/config.ts";
import type { SourceConfig } from "../sources/source_types.ts";

/** The sections that are checked against each other, while mistakes are being gathered. Any may be half read. */
export interface Draft {
  site?: { latitude?: number; longitude?: number } | null;
  sources?: SourceConfig[] | null;
  posted?: string[] | null;
  derived?: DerivedConfig[] | null;
  totals?: TotalsConfig | false | null;
  alarms?: AlarmRule[] | null;
  watch?: WatchConfig | null;
  notifiers?: NotifierConfig[] | null;
  outputs?: OutputConfig[] | null;
  boat?: BoatConfig | false | null;
  writable?: Record<string, WriteRule | false> | null;
  controls?: ControlConfig[] | null;
  dashboard?: DashboardConfig | null;
}

/** A list's groups, with their places in it. */
export function items<T>(list: T[] | null | undefined): [number, T][] {
  return Array.isArray(list) ? [...list.entries()].filter(([, item]) => item && typeof item === "object") : [];
}
