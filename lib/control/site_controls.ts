import type { Check } from "../alarms/book.ts";
import { scopeOf } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import { type Command, CommandError } from "../model/command.ts";
import { type Logs, truthOf, type Writable } from "../model/control.ts";
import type { CodedNotice } from "../model/health.ts";
import type { SiteState } from "../model/state.ts";
import type { SitePartHost } from "../parts/host.ts";
import type { Part } from "../parts/part.ts";
import type { Port } from "../sources/port.ts";
import type { SourceConfig } from "../sources/source_types.ts";
import { controlsPath, relaysPath } from "../store/data_folder.ts";
import type { Position } from "../util/geo.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { RelaysFile } from "./closed_relays.ts";
import type { CommandLog } from "./command_log.ts";
import type { ControlConfig, WriteRule } from "./config.ts";
import { Controls, type ControlsFile } from "./controls.ts";
import { Gate } from "./gate.ts";
import { addressIn, RelayRoutes, type SourcesAside } from "./relay_routes.ts";

export interface ControlsConfig {
  site: Partial<Position> & { timezone: string };
  sources: SourceConfig[];
  writable?: Record<string, WriteRule>;
  controls?: ControlConfig[];
}

export interface ControlsSetting extends SitePartHost {
  portOf(device: string): Port | undefined;
  /** For reaching a relay whose source has left the config. */
  aside?: SourcesAside;
}

export type ControlsCommand = Extract<Command, { type: "write" | "control" | "emergency_stop" | "forget_relays" }>;

export function relaysFile(dataFolder: string, log: Log): StateFile<RelaysFile> {
  return new StateFile(relaysPath(dataFolder), 1, log, { precious: true });
}

/** A site's gate and controls. */
export class SiteControls implements Part<ControlsConfig> {
  readonly gate: Gate;
  readonly controls: Controls;
  #site?: ControlsConfig["site"];
  #routes: RelayRoutes;
  #writable: Writable[] = [];

  constructor(private setting: ControlsSetting, commands: CommandLog) {
    const { bus, portOf, dataFolder, clock, log } = setting;
    this.gate = new Gate({ bus, portOf, clock, log: commands });
    const file = new StateFile<ControlsFile>(controlsPath(dataFolder), 1, log);
    this.#routes = new RelayRoutes(portOf, setting.aside);
    const relays = { file: relaysFile(dataFolder, log), access: this.#routes };
    this.controls = new Controls(file, { bus, gate: this.gate, clock, stepped: () => this.#show() }, relays);
  }

  /** Controls that are leaving switch off while their sources still run. */
  prepare({ sources, controls = [] }: ControlsConfig): Promise<void> {
    return this.controls.release(controls, (metric) => addressIn(sources, metric).wiring);
  }

  start(config: ControlsConfig): void {
    this.configure(config);
  }

  configure(config: ControlsConfig): void {
    const { site, writable = {}, controls = [] } = config;
    [this.#site, this.#routes.config, this.gate.rules] = [site, config, writable];
    this.#writable = this.gate.list();
    this.controls.configure(controls);
    this.#show();
  }

  async stop(): Promise<void> {
    for (const metric of await this.controls.stop()) {
      this.setting.log(`${metric} could not be switched off, and may still be on.`);
    }
  }

  checks(_: SiteState, scope: Scope): Check[] {
    this.#writable = this.gate.list();
    const checks = this.controls.look(scope);
    this.#show();
    return checks;
  }

  notices(): CodedNotice[] {
    return this.controls.notices();
  }

  logs(): Partial<Logs> {
    return { runs: this.controls.runs() };
  }

  async runCommand(command: ControlsCommand, who: string): Promise<object> {
    // An emergency stop would find no control, and pass for done.
    if (!this.#site) throw new CommandError(503, "Skerry is starting. Try again.");
    if (command.type === "write") return await this.#write(command, who);
    if (command.type === "forget_relays") this.controls.forgetRelays(command.id);
    else await (command.type === "control" ? this.obey(command) : this.controls.emergencyStop());
    return { controls: this.controls.list() };
  }

  /** On the readings as they are now, and not as they were at the last look. */
  obey({ id, action, options }: Extract<Command, { type: "control" }>): Promise<void> {
    const { bus, clock } = this.setting;
    return this.controls.obey(id, action, options, scopeOf(bus.state(), this.#site ?? { timezone: "UTC" }, clock));
  }

  async #write({ metric, value }: Extract<Command, { type: "write" }>, who: string): Promise<object> {
    const closing = value !== false &&
      truthOf(typeof value === "number" ? value : String(value).toLowerCase()) !== false;
    const check = () => this.controls.checkFree(metric, closing);
    return { metric, value: await this.gate.write({ metric, value, who, check }) };
  }

  #show(): void {
    const left = this.controls.left().slice(0, 100);
    const panel = { controls: this.controls.list(), writable: this.#writable, ...left.length && { left } };
    this.setting.bus.panel = left.length || Object.keys(this.gate.rules).length ? panel : undefined;
  }
}
