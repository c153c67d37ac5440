import { type AnchorFile, AnchorWatch } from "../boat/anchor_watch.ts";
import type { BoatConfig } from "../boat/config.ts";
import { navigationOf } from "../boat/navigation.ts";
import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import type { Worked } from "../derive/deriver.ts";
import type { Notice } from "../model/health.ts";
import { splitMetric } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { Instruments, MARINE_UNITS } from "../model/vessel.ts";
import { anchorPath } from "../store/data_folder.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { Duty } from "./lookout.ts";

/** What the lookout does on a boat. Other sites never load it. */
export class BoatDuty implements Duty {
  readonly anchor: AnchorWatch;
  /** A metric turns missing, and does not vanish, when the sounder's offset falls silent. */
  #seen = new Set<string>();

  constructor(boat: BoatConfig, bus: DataBus, dataFolder: string, clock: Clock, log: Log) {
    this.anchor = new AnchorWatch(boat, new StateFile<AnchorFile>(anchorPath(dataFolder), 1, log), bus, clock);
  }

  configure(boat: BoatConfig): void {
    this.anchor.boat = boat;
    this.#seen.clear();
  }

  derive(state: SiteState): Worked[] {
    const values = navigationOf(new Instruments(state), this.anchor.boat);
    for (const metric in values) this.#seen.add(metric);
    return [...this.#seen].map((metric) => ({
      metric,
      value: values[metric] ?? null,
      unit: MARINE_UNITS[splitMetric(metric)[1]],
    }));
  }

  checks(state: SiteState): Check[] {
    return this.anchor.checks(state);
  }

  notices(): Notice[] {
    return this.anchor.notices();
  }
}
