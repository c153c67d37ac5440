// The config in force and the one before it are kept in the data folder, so that a change can be undone from afar.
import { fileProblem, Refusal } from "../util/errors.ts";
import { exists, writeAtomically } from "../util/files.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { Environment } from "./environment.ts";
import { filesOf, type Settings } from "./load_settings.ts";
import { readSettingsFile } from "./settings_file.ts";

type Included = Record<string, string>;
/** Beside each text are those of the files that it included, by path. */
type Versions = { current: string; previous?: string; currentIncluded?: Included; previousIncluded?: Included };

function versionsFile({ dataFolder }: Environment, log: Log): StateFile<Versions> {
  return new StateFile(`${dataFolder}/config-versions.json`, 1, log, { expendable: true });
}

const isWhole = ({ current, previous = "" }: Versions) => typeof current === "string" && typeof previous === "string";

export function keepVersion({ environment, configText, included }: Settings, log: Log): void {
  const file = versionsFile(environment, log);
  const { current, currentIncluded } = file.read(isWhole) ?? {};
  if (
    configText === undefined || (configText === current && JSON.stringify(included) === JSON.stringify(currentIncluded))
  ) return;
  file.write({ current: configText, previous: current, currentIncluded: included, previousIncluded: currentIncluded });
}

export function keptVersion(environment: Environment): string | undefined {
  return versionsFile(environment, () => {}).read(isWhole)?.current;
}

/** Puts back the last config that was in force and differs from the files. Returns where the file's text is kept. */
export function revertConfig(environment: Environment, log: Log): { configFile: string; keptAs?: string } {
  const { configFile } = filesOf(environment);
  const { current, previous, currentIncluded, previousIncluded } = versionsFile(environment, log).read(isWhole) ?? {};
  const differing = (files: Included) => Object.entries(files).filter(([path, text]) => textOf(path) !== text);
  const isInForce = current !== undefined && !differing({ ...currentIncluded, [configFile]: current }).length;
  const [wanted, included] = isInForce ? [previous, previousIncluded] : [current, currentIncluded];
  if (wanted === undefined) throw new Refusal(`No earlier config is kept in ${environment.dataFolder}.`);
  const put = differing({ ...included, [configFile]: wanted }).map(([path, text]) => putBack(path, text));
  for (const { configFile, keptAs } of put.slice(0, -1)) {
    log(`${configFile} was put back too${keptAs ? `, and what it held is kept as ${keptAs}` : ""}.`);
  }
  return put.at(-1) ?? { configFile };
}

/** Unreadable is different too. */
function textOf(path: string): string | undefined {
  try {
    return readSettingsFile(path);
  } catch {
    return undefined;
  }
}

function putBack(configFile: string, text: string): { configFile: string; keptAs?: string } {
  try {
    const keptAs = exists(configFile) ? `${configFile}.undone` : undefined;
    if (keptAs) Deno.copyFileSync(configFile, keptAs);
    const real = keptAs ? Deno.realPathSync(configFile) : configFile;
    // A draft of its own, so that two saves at once cannot mix.
    writeAtomically(real, text, keptAs ? Deno.statSync(real).mode! & 0o777 : 0o600, `${real}.${crypto.randomUUID()}`);
    return { configFile, keptAs };
  } catch (error) {
    throw new Refusal(`${configFile} cannot be written: ${fileProblem(error)}.`);
  }
}
