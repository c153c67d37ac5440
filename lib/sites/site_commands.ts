import { CommandLog } from "../control/command_log.ts";
import { CommandError, type Obey } from "../model/command.ts";
import type { Logs } from "../model/control.ts";
import type { SitePartHost } from "../parts/host.ts";
import type { RunningParts } from "../parts/running_parts.ts";
import { commandsPath } from "../store/data_folder.ts";
import { messageOf } from "../util/errors.ts";

/** Hands each of the owner's commands to the part that takes its type, and logs how it went. */
export class SiteCommands<Config, Host> {
  #log?: CommandLog;

  constructor(private parts: RunningParts<Config, Host>, private host: SitePartHost) {}

  log(): CommandLog {
    const { dataFolder, clock, log } = this.host;
    return this.#log ??= new CommandLog(commandsPath(dataFolder), clock, log);
  }

  run: Obey = async (command, who) => {
    const { parts } = this;
    // A site that has nothing to command writes no log.
    const log = parts.all(({ commands }) => Boolean(commands)).length ? this.log() : this.#log;
    if (command.type === "logs") {
      const logs: Logs = { commands: log?.list() ?? [], runs: {} };
      return Object.assign(logs, ...parts.all().map((part) => part.logs?.()));
    }
    if (parts.phase === "stopping") throw new CommandError(503, "Skerry is stopping.");
    const descriptor = parts.list.find(({ commands }) => commands?.types.includes(command.type));
    if (!descriptor?.commands) throw new CommandError(404, "This site does not take that command.");
    const { describe, refusal, explain = (_, error) => messageOf(error) } = descriptor.commands;
    const what = describe(command);
    try {
      const part = parts.find(descriptor);
      if (!part?.runCommand) throw refusal(command, this.host.bus);
      const answer = await part.runCommand(command, who);
      if (what) log?.add({ who, what, outcome: "done" });
      return answer;
    } catch (error) {
      const outcome = error instanceof CommandError && error.status >= 500 ? "failed" : "refused";
      if (what) log?.add({ who, what, outcome, detail: explain(command, error) });
      throw error;
    }
  };
}
