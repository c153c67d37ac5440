import type { DataBus } from "../bus/data_bus.ts";
import type { Config } from "../config/schema.ts";
import { anchorStatus } from "../model/anchor.ts";
import { type Command, CommandError } from "../model/command.ts";
import { ANCHOR } from "../model/vessel.ts";
import type { Clock } from "../util/clock.ts";
import type { Log } from "../util/log.ts";
import type { BoatDuty } from "./boat_duty.ts";
import type { Duty } from "./lookout.ts";

export interface DutySetting {
  bus: DataBus;
  dataFolder: string;
  clock: Clock;
  log: Log;
}

/** The parts of a site that take commands. Each is loaded only if the config asks for it. */
export class Duties {
  #boat?: BoatDuty;

  constructor(private setting: DutySetting) {}

  async configure({ boat }: Config): Promise<void> {
    const { bus, dataFolder, clock, log } = this.setting;
    if (boat) {
      (this.#boat ??= new (await import("./boat_duty.ts")).BoatDuty(boat, bus, dataFolder, clock, log)).configure(boat);
    } else if (this.#boat) this.#boat = void bus.retire(ANCHOR);
  }

  all(): Duty[] {
    return this.#boat ? [this.#boat] : [];
  }

  // deno-lint-ignore require-await
  async obey(command: Command): Promise<object> {
    if (!this.#boat) throw new CommandError(404, "This site has no anchor watch.");
    this.#boat.anchor.obey(command);
    return anchorStatus(this.setting.bus.state());
  }
}
