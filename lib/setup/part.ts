import type { Config } from "../config/schema.ts";
import type { Part } from "../parts/part.ts";
import { reloader } from "../sites/parts/mod.ts";
import type { CorePart } from "../sites/process_host.ts";
import { messageOf } from "../util/errors.ts";
import type { FirstRun } from "./first_run.ts";
import type { Setup } from "./setup.ts";
import { isUnclaimed } from "./setup_code.ts";

export interface RunningSetup extends Part<Config> {
  setup?: Setup;
  firstRun?: FirstRun;
}

/** Its code is loaded only at a site that has set-up switched on, or that waits to be claimed. */
export const setupPart: CorePart<RunningSetup> = {
  async open(_, host) {
    const isNew = isUnclaimed(host.settings);
    if (!host.outside.variables || !(host.environment.setup || isNew)) return {};
    const setup = new (await import("./setup.ts")).Setup(host, () => host.parts.find(reloader)!);
    const running = { setup, stop: () => setup.stop() };
    if (!isNew) return running;
    try {
      const firstRun = new (await import("./first_run.ts")).FirstRun(setup);
      const start = () => host.log(`To set Skerry up, open its page and give this one-time code: ${firstRun.code}`);
      return { ...running, firstRun, start };
    } catch (error) {
      host.log(messageOf(error));
      return running;
    }
  },
};
