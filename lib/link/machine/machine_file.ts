// What a display keeps on disk about the machine that a site is.
import { linkStatePath } from "../../store/data_folder.ts";
import type { Log } from "../../util/log.ts";
import { StateFile } from "../../util/state_file.ts";
import type { Marks } from "./marks.ts";

/** A machine that was refused. */
export interface WaitingMachine {
  /** By which the owner names it. */
  code: string;
  /** Its `site.name`. */
  name: string;
  /** When it first asked, in Unix milliseconds. */
  since: number;
  marks: Marks;
}

export interface MachineRecord {
  machine: Marks;
  /** By device: the time of the last reading from before this machine took the site over. */
  earlier: Record<string, number>;
  waiting: WaitingMachine[];
}

export function machineFile(dataFolder: string, site: string, log: Log): StateFile<MachineRecord> {
  return new StateFile(linkStatePath(dataFolder, site, "machine"), 1, log, { precious: true });
}

export function isMachineRecord({ machine, earlier, waiting }: MachineRecord): boolean {
  return typeof machine.instance === "string" && Object.values(earlier).every(Number.isFinite) &&
    waiting.every(({ marks }) => typeof marks.instance === "string");
}

/** The machine that the owner has accepted. It is a file apart, since a command writes it while the display runs. */
export function acceptedFile(dataFolder: string, site: string, log: Log): StateFile<Marks> {
  return new StateFile(linkStatePath(dataFolder, site, "accepted"), 1, log, { precious: true });
}
