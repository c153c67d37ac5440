// The config in force and the one before it are kept in the data folder, so that a change can be undone from afar.
import { fileProblem, Refusal } from "../util/errors.ts";
import { exists, writeAtomically } from "../util/files.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { Environment } from "./environment.ts";
import { filesOf, type Settings } from "./load_settings.ts";
import { readSettingsFile } from "./settings_file.ts";

type Versions = { current: string; previous?: string };

function versionsFile({ dataFolder }: Environment, log: Log): StateFile<Versions> {
  return new StateFile(`${dataFolder}/config-versions.json`, 1, log, { expendable: true });
}

const isWhole = ({ current, previous = "" }: Versions) => typeof current === "string" && typeof previous === "string";

export function keepVersion({ environment, configText }: Settings, log: Log): void {
  const file = versionsFile(environment, log);
  const previous = file.read(isWhole)?.current;
  if (configText !== undefined && configText !== previous) file.write({ current: configText, previous });
}

export function keptVersion(environment: Environment): string | undefined {
  return versionsFile(environment, () => {}).read(isWhole)?.current;
}

/** Puts back the last config that was in force and differs from the file. Returns where the file's text is kept. */
export function revertConfig(environment: Environment, log: Log): { configFile: string; keptAs?: string } {
  const { configFile } = filesOf(environment);
  const { current, previous } = versionsFile(environment, log).read(isWhole) ?? {};
  let present: string | undefined;
  try {
    present = readSettingsFile(configFile);
  } catch {
    // Unreadable is different too.
  }
  const wanted = present === current ? previous : current;
  if (wanted === undefined) throw new Refusal(`No earlier config is kept in ${environment.dataFolder}.`);
  try {
    const keptAs = exists(configFile) ? `${configFile}.undone` : undefined;
    if (keptAs) Deno.copyFileSync(configFile, keptAs);
    const real = keptAs ? Deno.realPathSync(configFile) : configFile;
    // A draft of its own, so that two saves at once cannot mix.
    writeAtomically(real, wanted, keptAs ? Deno.statSync(real).mode! & 0o777 : 0o600, `${real}.${crypto.randomUUID()}`);
    return { configFile, keptAs };
  } catch (error) {
    throw new Refusal(`${configFile} cannot be written: ${fileProblem(error)}.`);
  }
}
