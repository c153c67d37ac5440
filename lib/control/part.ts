import { CommandError, optionInWords } from "../model/command.ts";
import type { Feature, PartDescriptor } from "../parts/part.ts";
import { controlsPath, relaysPath } from "../store/data_folder.ts";
import { exists } from "../util/files.ts";
import type { CommandLog } from "./command_log.ts";
import { type ControlConfig, controlsSchema, writableSchema, type WriteRule } from "./config.ts";
import type { ControlsCommand, ControlsConfig, ControlsSetting } from "./site_controls.ts";
import { unwritable } from "./unwritable.ts";

type Sections = { writable: Record<string, WriteRule | false>; controls: ControlConfig[] };

export interface ControlsHost extends ControlsSetting {
  commandLog(): CommandLog;
}

export const controlsPart: Feature<Sections> & PartDescriptor<ControlsConfig, ControlsHost, ControlsConfig> = {
  sections: { writable: writableSchema, controls: controlsSchema },
  ofSite: true,
  // What controls have left behind is seen to even if the config has none.
  pieceOf: (config, { dataFolder }, isOpen) =>
    isOpen || config.writable || [relaysPath, controlsPath].some((path) => exists(path(dataFolder)))
      ? config
      : undefined,
  open: async (_, host) => new (await import("./site_controls.ts")).SiteControls(host, host.commandLog()),
  commands: {
    types: ["write", "control", "emergency_stop", "forget_relays"],
    refusal: (command, bus) =>
      command.type === "write"
        ? unwritable(command.metric, bus)
        : new CommandError(404, `This site has no controls. They go under "controls" in its config.`),
    describe(command: ControlsCommand) {
      // The gate logs writes.
      if (command.type === "write") return undefined;
      if (command.type === "emergency_stop") return "emergency stop";
      if (command.type === "forget_relays") return `forget the relays left by ${command.id}`;
      const options = Object.entries(command.options).map(([key, value]) => optionInWords(key, value));
      return [`${command.action} ${command.id}`, ...options].join(", ");
    },
  },
};
