import type { Check } from "../alarms/book.ts";
import type { Config } from "../config/schema.ts";
import type { RelaysFile } from "../control/closed_relays.ts";
import type { CommandLog } from "../control/command_log.ts";
import { Controls, type ControlsFile } from "../control/controls.ts";
import { Gate } from "../control/gate.ts";
import { scopeOf } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import type { Command } from "../model/command.ts";
import type { Writable } from "../model/control.ts";
import type { Notice } from "../model/health.ts";
import type { SiteState } from "../model/state.ts";
import { controlsPath, relaysPath } from "../store/data_folder.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { DutySetting } from "./duties.ts";
import type { Duty } from "./lookout.ts";
import { addressIn, RelayRoutes } from "./relay_routes.ts";

export function relaysFile(dataFolder: string, log: Log): StateFile<RelaysFile> {
  return new StateFile(relaysPath(dataFolder), 1, log, { precious: true });
}

/** The gate and the controls. A site that has never had anything writable never loads them. */
export class ControlDuty implements Duty {
  readonly gate: Gate;
  readonly controls: Controls;
  #site: Parameters<typeof scopeOf>[1] = { timezone: "UTC" };
  #routes: RelayRoutes;
  #writable: Writable[] = [];

  constructor(private setting: DutySetting, commands: CommandLog) {
    const { bus, portOf, dataFolder, clock, log } = setting;
    this.gate = new Gate({ bus, portOf, clock, log: commands });
    const file = new StateFile<ControlsFile>(controlsPath(dataFolder), 1, log);
    this.#routes = new RelayRoutes(portOf, setting.aside);
    const relays = { file: relaysFile(dataFolder, log), access: this.#routes };
    this.controls = new Controls(file, { bus, gate: this.gate, clock, stepped: () => this.#show() }, relays);
  }

  /** To be called before this config's sources are put in force, and `configure` after. */
  release({ sources, controls = [] }: Config): Promise<void> {
    return this.controls.release(controls, (metric) => addressIn(sources, metric).wiring);
  }

  configure(config: Config): void {
    const { site, writable = {}, controls = [] } = this.#routes.config = config;
    this.#site = site;
    this.gate.rules = writable;
    this.#writable = this.gate.list();
    this.controls.configure(controls);
    this.#show();
  }

  checks(_: SiteState, scope: Scope): Check[] {
    this.#writable = this.gate.list();
    const checks = this.controls.look(scope);
    this.#show();
    return checks;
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
    const left = this.controls.left().slice(0, 100);
    const panel = { controls: this.controls.list(), writable: this.#writable, ...left.length && { left } };
    this.setting.bus.panel = left.length || Object.keys(this.gate.rules).length ? panel : undefined;
  }
}
