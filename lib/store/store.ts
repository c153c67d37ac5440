import type { DeviceInfo } from "../model/device.ts";
import type { ImportStep, PastImport } from "../model/imports.ts";
import type { Reading } from "../model/reading.ts";
import type { Series } from "./series.ts";

/**
 * One site's history. Readings carry milliseconds; queries take and give whole Unix seconds, `to` excluded.
 * A query does a bounded amount of work, so callers page through long ranges.
 */
export interface Store {
  /** Remembers devices' names, kinds and units. If `limited`, it refuses to take the site past its limit of metrics. */
  describe(devices: DeviceInfo[], limited?: boolean): Promise<void>;
  /** Remembers what a site's source calls it, and its time zone. */
  describeSite(site: SiteLabel): Promise<void>;
  /** Resolves once the readings are on disk. `ownClock` says that this machine's clock gave them their times. */
  write(readings: Reading[], ownClock?: boolean): Promise<void>;
  /** Reports that this machine's clock was just set, by `shift` milliseconds. */
  clockStepped(shift: number): Promise<void>;
  /** Every device that has been stored or described. */
  devices(): Promise<DeviceInfo[]>;
  /** The newest value of each metric in its device's last recorded hour up to `now`. */
  latest(now: number): Promise<Reading[]>;
  /**
   * The first values in a range: a series for each metric, and where to read on. They are in the metric's present
   * unit, or if `unconverted`, in the unit of their time, which is how `write` takes them.
   */
  read(metrics: string[], from: number, to: number, unconverted?: boolean): Promise<Window>;
  /** Statistics between each edge and the next. */
  summarize(metric: string, edges: number[]): Promise<Summary>;
  /** How many numbers there are between each edge and the next. */
  count(metric: string, edges: number[]): Promise<number[]>;
  /** The hours since 1970 in a range of which each device has its seconds, with none dropped or lost to damage. */
  hoursHeld(from: number, to: number): Promise<Map<string, number[]>>;
  /** Energy between each edge and the next. Edges fall on quarter hours. */
  energy(edges: number[]): Promise<EnergyTotals[]>;
  /** The imports that it holds, oldest first. lib/import has the way to use this and the next three. */
  imports(): Promise<PastImport[]>;
  /** Starts to take in a staged file, and gives the import's id. One that is never finished is taken back. */
  beginImport(stagedPath: string): Promise<number>;
  /** Starts to take an import back, whether it is done or still arriving. */
  beginTakingBack(id: number): Promise<void>;
  /** Does one short step of either. */
  stepImport(id: number): Promise<ImportStep>;
  /** Sets what is to be kept from now on, and the zone of a site whose source names none. */
  retain(retention: Retention & Pick<StoreOptions, "timezone">): Promise<void>;
  /** Known without waiting, so that health answers while the disk hangs. */
  status(): StoreStatus;
  close(): Promise<void>;
}

export interface Window {
  series: Series[];
  /** Absent when the range has been read to its end. */
  next?: number;
}

/** A value per bucket; null in a gap. */
export interface Summary {
  min: (number | null)[];
  mean: (number | null)[];
  max: (number | null)[];
}

/** One period's figures by metric. A metric with no data in the period is absent. */
export interface EnergyTotals {
  /** kWh counted, or flowing while power was positive. */
  energy: Record<string, number>;
  /** kWh flowing while power was negative. */
  reverse: Record<string, number>;
  /** The highest power, in W. */
  peaks: Record<string, number>;
}

/** Readings between these Unix milliseconds were stamped by a clock that later proved `shift` ms behind. */
export interface UncertainTime {
  from: number;
  to: number;
  shift: number;
}

/** All times are Unix milliseconds. */
export interface StoreStatus {
  /** Present while nothing can be saved. */
  failure?: { since: number; reason: string };
  /** The latest damage found, for as long as the damaged file is kept. */
  damage?: { time: number; file: string; recovering: boolean; lostHours: number };
  /** Seconds before this time were dropped by retention. Their rollups and totals remain. */
  pruned?: { before: number; cause: "age" | "disk" };
  uncertain?: UncertainTime[];
  site?: SiteLabel;
  /**
   * Present once a file has been used with VictoriaMetrics. Seconds `before` a time may be only there. Hours since 1970
   * from `unsentFrom` on may be only here, and those from `fetchFrom` on are still to be fetched for their summaries.
   */
  victoria?: { before?: number; unsentFrom: number; fetchFrom?: number };
  /** Present while it is. */
  moving?: { problem?: { since: number; reason: string }; refusedHours: number };
}

/** The roots of VictoriaMetrics's API, with any tenant's path in them. */
export interface VictoriaAddress {
  write: string;
  read: string;
}

export interface SiteLabel {
  name: string;
  timezone: string;
}

export interface Retention {
  /** Milliseconds of recording to keep at full resolution. */
  keep?: number;
  /** Bytes to leave free on the disk. */
  minFree?: number;
}

export interface StoreOptions extends Retention {
  /** The journal is sealed when it holds this many values, if the hour has not ended first. */
  journalValues?: number;
  /** For the midnight of daily counters, unless the site's source names its zone. */
  timezone?: string;
  /** Where the seconds are kept, and under which site. */
  victoria?: VictoriaAddress & { site: string };
}
