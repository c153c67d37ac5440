import type { RemoteSite } from "../link/remote_site.ts";

import type { Obey } from "../model/command.ts";
import type { Broadcast } from "../util/broadcast.ts";
import type { EventHub } from "../viewers/event_hub.ts";
import type { Health } from "../model/health.ts";
import type { Reading, Relayed } from "../model/reading.ts";
import type { SiteAlarms } from "./site_alarms.ts";

/** One cabin, boat or van, as routes see it. */
export interface Site extends RemoteSite {
  name: string;
  timezone: string;

  events: EventHub;
  alarms: SiteAlarms;
  /** Puts readings that were posted to it on disk. */
  save(readings: Reading[]): Promise<void>;
  obey: Obey;
  /** NMEA 0183 as it arrives, at this machine's own site. */
  sentences?: Broadcast<Relayed>;
  health(): Pick<Health, "history" | "notices">;
}
