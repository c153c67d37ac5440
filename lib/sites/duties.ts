import { boatPart } from "../boat/part.ts";
import type { Config } from "../config/schema.ts";
import { type ControlsHost, controlsPart } from "../control/part.ts";
import type { ControlsSetting } from "../control/site_controls.ts";
import type { Obey } from "../model/command.ts";
import { RunningParts } from "../parts/running_parts.ts";
import type { Duty } from "./lookout.ts";
import { SiteCommands } from "./site_commands.ts";

/** @deprecated Import ControlsSetting from lib/control/site_controls.ts. */
export type DutySetting = ControlsSetting;

/** @deprecated Put boatPart and controlsPart in a RunningParts, as this does. */
export class Duties {
  obey: Obey;
  #parts: RunningParts<Config, ControlsHost>;
  #reconnect?: () => Promise<void>;

  constructor(setting: ControlsSetting) {
    const reconnect = () => this.#reconnect?.();
    const sources = { open: () => ({ start: reconnect, configure: reconnect }) };
    const host = { ...setting, commandLog: () => commands.log() };
    this.#parts = new RunningParts<Config, ControlsHost>([sources, boatPart, controlsPart], undefined!, host);
    const commands: SiteCommands<Config, ControlsHost> = new SiteCommands(this.#parts, host);
    this.obey = commands.run;
  }

  load(config: Config): Promise<void> {
    return this.#parts.open(config);
  }

  /** `reconnect` puts the config's sources in force, once the controls that are leaving have switched off. */
  configure(config: Config, reconnect?: () => Promise<void>): Promise<void> {
    this.#reconnect = reconnect;
    return this.#parts.configure(config);
  }

  all(): Duty[] {
    return this.#parts.all(({ ofSite }) => Boolean(ofSite)) as Duty[];
  }

  async stop(): Promise<void> {
    await this.#parts.stop();
  }
}
