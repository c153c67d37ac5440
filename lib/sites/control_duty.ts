import type { Check } from "../alarms/book.ts";
import type { Config } from "../config/schema.ts";
import type { CommandLog } from "../control/command_log.ts";
import { Controls, type ControlsFile } from "../control/controls.ts";
import { Gate } from "../control/gate.ts";
import { scopeOf } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import type { Command } from "../model/command.ts";
import type { Notice } from "../model/health.ts";
import type { SiteState } from "../model/state.ts";
import { controlsPath } from "../store/data_folder.ts";
import { StateFile } from "../util/state_file.ts";
import type { DutySetting } from "./duties.ts";
import type { Duty } from "./lookout.ts";

/** The gate and the controls. A site with nothing writable never loads them. */
export class ControlDuty implements Duty {
  readonly gate: Gate;
  readonly controls: Controls;
  #site: Parameters<typeof scopeOf>[1] = { timezone: "UTC" };

  constructor(private setting: DutySetting, commands: CommandLog) {
    const { bus, portOf, dataFolder, clock, log } = setting;
    this.gate = new Gate({ bus, portOf, clock, log: commands });
    const file = new StateFile<ControlsFile>(controlsPath(dataFolder), 1, log);
    this.controls = new Controls(file, { bus, gate: this.gate, clock, stepped: () => this.#show() });
  }

  configure({ site, writable = {}, controls = [] }: Config): void {
    this.#site = site;
    this.gate.rules = writable;
    this.controls.configure(controls);
    this.#show();
  }

  checks(_: SiteState, scope: Scope): Check[] {
    this.#show();
    return this.controls.look(scope);
  }

  /** On the readings as they are now, and not as they were at the last look. */
  obey({ id, action, options }: Extract<Command, { type: "control" }>): Promise<void> {
    const { bus, clock } = this.setting;
    return this.controls.obey(id, action, options, scopeOf(bus.state(), this.#site, clock));
  }

  notices(): Notice[] {
    return this.controls.notices();
  }

  #show(): void {
    const isUsed = Object.keys(this.gate.rules).length > 0;
    this.setting.bus.panel = isUsed ? { controls: this.controls.list(), writable: this.gate.list() } : undefined;
  }
}
