import type { DataBus } from "../bus/data_bus.ts";
import type { Obey } from "../model/command.ts";
import type { Relayed } from "../model/reading.ts";
import type { Store } from "../store/store.ts";
import type { Broadcast } from "../util/broadcast.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";

export interface HostedSite {
  id: string;
  name: string;
  timezone: string;
  bus: DataBus;
  /** The source role keeps no history. */
  store?: Store;
  obey: Obey;
  /** NMEA 0183 as it arrives, at this machine's own site. */
  sentences?: Broadcast<Relayed>;
}

/** What the process gives a feature. */
export interface PartHost {
  role: "standalone" | "source" | "display";
  clock: Clock;
  log: Log;
  dataFolder: string;
  configFile: string;
  dotEnvFile: string;
  /** False until every part has been started. A part that is opened after that has come with a reload. */
  readonly isStarted: boolean;
  /** This machine's own site, and those that send to it. */
  allSites(): HostedSite[];
  /** The site with this id, or else the only one. */
  findSite(id?: string): HostedSite | undefined;
}

/** What a feature that is `ofSite` is given. */
export interface SitePartHost extends Pick<PartHost, "clock" | "log" | "dataFolder"> {
  bus: DataBus;
}
