import type { DataBus } from "../bus/data_bus.ts";
import type { Config } from "../config/schema.ts";
import type { CommandLog } from "../control/command_log.ts";
import { unwritable } from "../control/unwritable.ts";
import { anchorStatus } from "../model/anchor.ts";
import { type Command, CommandError, type Obey } from "../model/command.ts";
import { type Logs, truthOf } from "../model/control.ts";
import { withoutSecrets } from "../model/privacy/texts.ts";
import { ANCHOR } from "../model/vessel.ts";
import type { Port } from "../sources/port.ts";
import { commandsPath, controlsPath, relaysPath } from "../store/data_folder.ts";
import type { Clock } from "../util/clock.ts";
import { InputError, messageOf } from "../util/errors.ts";
import { exists } from "../util/files.ts";
import type { Log } from "../util/log.ts";
import type { BoatDuty } from "./boat_duty.ts";
import type { ControlDuty } from "./control_duty.ts";
import type { Duty } from "./lookout.ts";
import type { SourcesAside } from "./relay_routes.ts";

export interface DutySetting {
  bus: DataBus;
  portOf(device: string): Port | undefined;
  /** For reaching a relay whose source has left the config. */
  aside?: SourcesAside;
  dataFolder: string;
  clock: Clock;
  log: Log;
}

/** The parts of a site that take commands. Each is loaded only if the config asks for it. */
export class Duties {
  #boat?: BoatDuty;
  #control?: ControlDuty;
  #commands?: CommandLog;
  #stopped = false;
  #configured = false;

  constructor(private setting: DutySetting) {}

  /** Loads what a config needs, and reads its files. Throws a Refusal for one from a later release. */
  async load({ boat, writable }: Config): Promise<void> {
    const { bus, dataFolder, clock, log } = this.setting;
    // What controls have left behind is seen to even if the config has none.
    const hasControls = writable || [relaysPath, controlsPath].some((path) => exists(path(dataFolder)));
    if (!boat && !hasControls) return;
    this.#commands ??= new (await import("../control/command_log.ts")).CommandLog(commandsPath(dataFolder), clock, log);
    if (boat) this.#boat ??= new (await import("./boat_duty.ts")).BoatDuty(boat, bus, dataFolder, clock, log);
    if (hasControls) {
      this.#control ??= new (await import("./control_duty.ts")).ControlDuty(this.setting, this.#commands);
    }
  }

  /** `reconnect` puts the config's sources in force, once the controls that are leaving have switched off. */
  async configure(config: Config, reconnect?: () => Promise<void>): Promise<void> {
    await this.load(config);
    await this.#control?.release(config);
    await reconnect?.();
    this.#control?.configure(config);
    this.#configured = true;
    if (config.boat) this.#boat!.configure(config.boat);
    else if (this.#boat) this.#boat = void this.setting.bus.retire(ANCHOR);
  }

  all(): Duty[] {
    return [this.#boat, this.#control].filter((duty) => duty !== undefined);
  }

  obey: Obey = async (command, who) => {
    if (command.type === "logs") {
      return { commands: this.#commands?.list() ?? [], runs: this.#control?.controls.runs() ?? {} } satisfies Logs;
    }
    if (this.#stopped) throw new CommandError(503, "Skerry is stopping.");
    // An emergency stop would find no control, and pass for done.
    if (!this.#configured && this.#control) throw new CommandError(503, "Skerry is starting. Try again.");
    if (command.type === "write") return await this.#write(command, who);
    const what = wordsFor(command);
    try {
      const answer = await this.#carryOut(command);
      this.#commands?.add({ who, what, outcome: "done" });
      return answer;
    } catch (error) {
      const outcome = error instanceof CommandError && error.status >= 500 ? "failed" : "refused";
      this.#commands?.add({ who, what, outcome, detail: refusalOf(command, error) });
      throw error;
    }
  };

  /** To be called while the sources still run. */
  async stop(): Promise<void> {
    this.#stopped = true;
    for (const metric of await this.#control?.controls.stop() ?? []) {
      this.setting.log(`${metric} could not be switched off, and may still be on.`);
    }
  }

  async #write({ metric, value }: Extract<Command, { type: "write" }>, who: string): Promise<object> {
    if (!this.#control) throw unwritable(metric, this.setting.bus);
    const { gate, controls } = this.#control;
    const closing = value !== false &&
      truthOf(typeof value === "number" ? value : String(value).toLowerCase()) !== false;
    return {
      metric,
      value: await gate.write({ metric, value, who, check: () => controls.checkFree(metric, closing) }),
    };
  }

  async #carryOut(command: Exclude<Command, { type: "write" | "logs" }>): Promise<object> {
    if (command.type === "anchor") {
      if (!this.#boat) throw new CommandError(404, "This site has no anchor watch.");
      this.#boat.anchor.obey(command);
      return anchorStatus(this.setting.bus.state());
    }
    const controls = this.#control?.controls;
    if (!controls) throw new CommandError(404, `This site has no controls. They go under "controls" in its config.`);
    if (command.type === "forget_relays") controls.forgetRelays(command.id);
    else await (command.type === "control" ? this.#control!.obey(command) : controls.emergencyStop());
    return { controls: controls.list() };
  }
}

/** The anchor's options that the log may have. Any other is its place, or may be that under a wrong name. */
const PLACELESS = ["radius", "warning", "delay", "rode", "depth", "heading"];

/** The refusal of a mistyped position would quote it. */
function refusalOf(command: Command, error: unknown): string {
  const mayQuote = command.type === "anchor" && error instanceof InputError &&
    Object.keys(command.options).some((key) => !PLACELESS.includes(key));
  return mayQuote ? messageOf(error).replace(/-?\d[\d.,]*/g, "…") : messageOf(error);
}

function wordsFor(command: Exclude<Command, { type: "write" | "logs" }>): string {
  if (command.type === "emergency_stop") return "emergency stop";
  if (command.type === "forget_relays") return `forget the relays left by ${command.id}`;
  const options = Object.entries(command.options).map(([key, value]) =>
    command.type === "anchor" && !PLACELESS.includes(key)
      ? `${withoutSecrets(key)} …`
      : `${key} ${JSON.stringify(value).replaceAll('"', "")}`
  );
  return [`${command.action} ${command.type === "anchor" ? ANCHOR : command.id}`, ...options].join(", ");
}
