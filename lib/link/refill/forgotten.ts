// What the owner has deleted from a site's history on a display. The site still has it, and must not send it again.
import { linkStatePath } from "../../store/data_folder.ts";
import { Refusal } from "../../util/errors.ts";
import type { Log } from "../../util/log.ts";
import { StateFile } from "../../util/state_file.ts";

/** Unix seconds, `to` excluded. Without `metrics`, all of them. */
export interface Forgotten {
  from: number;
  to: number;
  metrics?: string[];
}

function fileOf(dataFolder: string, site: string, log: Log): StateFile<{ ranges: Forgotten[] }> {
  return new StateFile(linkStatePath(dataFolder, site, "forgotten"), 1, log, { precious: true });
}

export function readForgotten(dataFolder: string, site: string, log: Log): Forgotten[] {
  return fileOf(dataFolder, site, log).read(({ ranges }) => ranges.every(({ from, to }) => from <= to))?.ranges ?? [];
}

/** Notes a range that is about to be deleted from a site's history. */
export function noteForgotten(dataFolder: string, site: string, range: Forgotten, log: Log): void {
  // What is recorded from now on was not deleted.
  const past = { ...range, to: Math.max(range.from, Math.min(range.to, Math.ceil(Date.now() / 1000))) };
  if (!fileOf(dataFolder, site, log).write({ ranges: [...readForgotten(dataFolder, site, log), past] })) {
    throw new Refusal("Nothing was deleted.");
  }
}
