import type { Check } from "../alarms/book.ts";
import type { DataBus } from "../bus/data_bus.ts";
import type { Worked } from "../derive/deriver.ts";
import { anchorStatus } from "../model/anchor.ts";
import type { Command } from "../model/command.ts";
import type { CodedNotice } from "../model/health.ts";
import { splitMetric } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { ANCHOR, Instruments, MARINE_UNITS } from "../model/vessel.ts";
import type { Part } from "../parts/part.ts";
import { anchorPath } from "../store/data_folder.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import { type AnchorFile, AnchorWatch } from "./anchor_watch.ts";
import type { BoatConfig } from "./config.ts";
import { navigationOf } from "./navigation.ts";

/** Works out a boat's navigation, and keeps its anchor watch. */
export class BoatWatch implements Part<BoatConfig> {
  readonly anchor: AnchorWatch;
  /** A metric turns missing, and does not vanish, when the sounder's offset falls silent. */
  #seen = new Set<string>();

  constructor(boat: BoatConfig, private bus: DataBus, dataFolder: string, clock: Clock, log: Log) {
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

  notices(): CodedNotice[] {
    return this.anchor.notices();
  }

  runCommand(command: Extract<Command, { type: "anchor" }>): object {
    this.anchor.obey(command);
    return anchorStatus(this.bus.state());
  }

  stop(cause: "shutdown" | "config"): void {
    if (cause === "config") this.bus.retire(ANCHOR);
  }
}
