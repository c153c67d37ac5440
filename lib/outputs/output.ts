import type { DataBus } from "../bus/data_bus.ts";
import type { Obey } from "../model/command.ts";
import type { Privacy } from "../model/privacy/privacy.ts";
import { isPosition } from "../model/quantities.ts";
import type { Relayed } from "../model/reading.ts";
import { matchesPattern } from "../model/units.ts";
import type { Broadcast } from "../util/broadcast.ts";
import type { Clock } from "../util/clock.ts";
import type { CommonOutputConfig } from "./common_fields.ts";

export interface OutputSite {
  id: string;
  name: string;
  timezone: string;
  bus: DataBus;
  obey?: Obey;
  /** NMEA 0183 as it arrives, at this machine's own site. */
  sentences?: Broadcast<Relayed>;
}

export interface OutputContext {
  site: OutputSite;
  clock: Clock;
  /** Aborts when the output is to stop. */
  signal: AbortSignal;
  /** Visitors see `reason`, so it holds no address. */
  report(news: { reason?: string; sent?: boolean; waiting?: number; dropped?: number }): void;
}

/** Retries for ever; resolves once stopped. */
export type RunOutput<Config> = (config: Config, context: OutputContext) => Promise<void>;

/** Without the site's `privacy`, a position is known by its name alone. */
export function isChosen<Config extends CommonOutputConfig>(
  { metrics, positions }: Config,
  metric: string,
  privacy?: Privacy,
): boolean {
  return (positions || !(privacy?.isPosition(metric) ?? isPosition(metric))) &&
    (metrics?.some((pattern) => matchesPattern(pattern, metric)) ?? true);
}
