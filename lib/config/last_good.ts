// A site that can switch things keeps the settings in force, so that a mistake in the files cannot keep it from starting.
import { exists } from "../util/files.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import { DOTENV_FILE, filesOf, guessEnvironment, loadSettings, type Settings } from "./load_settings.ts";
import { ConfigError } from "./mistakes.ts";
import { readSettingsFile } from "./settings_file.ts";
import { keptVersion } from "./versions.ts";

/** The texts, and not what they were read as, since every release reads a config of version 1. */
type LastGood = { config: string; dotEnv?: string; included?: Record<string, string> };

const pathIn = (dataFolder: string) => `${dataFolder}/last-good.json`;
const fileIn = (dataFolder: string, log: Log) =>
  new StateFile<LastGood>(pathIn(dataFolder), 1, log, { expendable: true });
const isWhole = ({ config, dotEnv = "" }: LastGood) => typeof config === "string" && typeof dotEnv === "string";

/** Returns false if the disk has refused. */
export function keepLastGood(
  { environment: { dataFolder }, config, configText, dotEnvText, included }: Settings,
  log: Log,
): boolean {
  if (configText === undefined || !(config.writable || exists(pathIn(dataFolder)))) return true;
  const file = fileIn(dataFolder, log);
  const kept = file.read(isWhole);
  const wanted = { config: configText, dotEnv: dotEnvText, included };
  return (kept?.config === configText && kept.dotEnv === dotEnvText &&
    JSON.stringify(kept.included) === JSON.stringify(included)) || file.write(wanted);
}

/** The config that was last in force, with today's .env if that will do. Undefined if none is kept, or it is refused. */
export function loadLastGood(processVariables: Record<string, string>): Settings | undefined {
  const environment = guessEnvironment(processVariables);
  const kept = fileIn(environment.dataFolder, () => {}).read(isWhole);
  const config = kept?.config ?? keptVersion(environment);
  if (config === undefined) return undefined;
  for (const dotEnv of [() => readSettingsFile(DOTENV_FILE), ...kept ? [() => kept.dotEnv] : []]) {
    try {
      return loadSettings(processVariables, undefined, (file) => {
        if (file === filesOf(environment).configFile) return config;
        return file === DOTENV_FILE ? dotEnv() : kept?.included?.[file] ?? readSettingsFile(file);
      });
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
    }
  }
}
