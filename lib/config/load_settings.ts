import { configText } from "../wendy/config_text.ts";
import { hasWendyVariables, readSiteVariables } from "../wendy/variables.ts";
import { parseDotEnv } from "./dotenv.ts";
import { complainer, type Environment, readEnvironment, withStandIns } from "./environment.ts";
import { ConfigError, type Mistake } from "./mistakes.ts";
import { parseConfig } from "./parse_config.ts";
import type { Config } from "./schema.ts";
import { readSettingsFile } from "./settings_file.ts";

export const DEFAULT_CONFIG_FILE = "skerry.yaml";
export const DOTENV_FILE = ".env";

export interface Settings {
  environment: Environment;
  config: Config;
  /** The file that `config` came from, if there was one. */
  configFile?: string;
  /** Its text, with no variable filled in. */
  configText?: string;
  /** The text of .env, if there was one. */
  dotEnvText?: string;
  /** The texts of the files that the config includes, by path. */
  included?: Record<string, string>;
  /** There is no file, and `config` comes from Wendy's variables. */
  fromWendy?: boolean;
}

function gatherVariables(
  processVariables: Record<string, string>,
  mistakes: Mistake[],
  dotEnvText = readSettingsFile(DOTENV_FILE) ?? "",
): [Environment, Map<string, string>, wendyConfig: () => string | undefined] {
  const dotEnv = parseDotEnv(DOTENV_FILE, dotEnvText);
  mistakes.push(...dotEnv.mistakes);
  const variables = new Map([...dotEnv.variables].map(([name, { value }]) => [name, value]));
  for (const [name, value] of Object.entries(processVariables)) variables.set(name, value);
  const environment = readEnvironment(variables, dotEnv, mistakes);
  const wendyConfig = () =>
    hasWendyVariables(variables)
      ? configText(
        readSiteVariables(variables, complainer(variables, dotEnv, mistakes)),
        environment.role === "display",
      )
      : undefined;
  return [environment, withStandIns(variables), wendyConfig];
}

/** The environment and .env alone, for commands that must work while the config is broken or absent. */
export function loadEnvironment(processVariables: Record<string, string>): Environment {
  const mistakes: Mistake[] = [];
  const [environment] = gatherVariables(processVariables, mistakes);
  if (mistakes.length) throw new ConfigError(mistakes);
  return environment;
}

/**
 * As much of the environment as can be read, for finding the data folder whatever else is wrong.
 * `dotEnvText` stands in for the .env that is there.
 */
export function guessEnvironment(processVariables: Record<string, string>, dotEnvText?: string): Environment {
  try {
    return gatherVariables(processVariables, [], dotEnvText)[0];
  } catch {
    return gatherVariables(processVariables, [], "")[0];
  }
}

/** The text of the skerry.yaml that equals Wendy's variables. Undefined if none is set. */
export function loadWendyConfig(processVariables: Record<string, string>): string | undefined {
  const mistakes: Mistake[] = [];
  const text = gatherVariables(processVariables, mistakes)[2]();
  if (mistakes.length) throw new ConfigError(mistakes);
  return text;
}

/** Reads the environment, .env and the config file. Throws one ConfigError with the mistakes of all three. */
export function loadSettings(
  processVariables: Record<string, string>,
  chosenFile?: string,
  read: (file: string) => string | undefined = readSettingsFile,
): Settings {
  const mistakes: Mistake[] = [];
  const dotEnvText = read(DOTENV_FILE);
  const [environment, variables, wendyConfig] = gatherVariables(processVariables, mistakes, dotEnvText ?? "");
  const named = chosenFile ?? environment.configFile;
  const file = named ?? DEFAULT_CONFIG_FILE;
  try {
    const text = read(file);
    if (text === undefined && named) {
      mistakes.push({ file, message: `There is no such file. Correct the path, or write one with "skerry init".` });
    }
    const ofWendy = text === undefined && !named ? wendyConfig() : undefined;
    const included: Record<string, string> = {};
    const config = parseConfig(file, text ?? ofWendy ?? "", variables, (path) => {
      const text = read(path);
      return text === undefined ? text : included[path] = text;
    });
    if (config.sites.some(({ token }) => token && [environment.secret, environment.password].includes(token))) {
      mistakes.push({
        file,
        field: "sites",
        message: "A site's token equals SKERRY_SECRET or SKERRY_PASSWORD, so it would open more than that site.",
      });
    }
    if (!mistakes.length) {
      return {
        environment,
        config,
        configFile: text === undefined ? undefined : file,
        configText: text,
        ...dotEnvText && { dotEnvText },
        ...Object.keys(included).length > 0 && { included },
        ...ofWendy && { fromWendy: true },
      };
    }
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    mistakes.push(...error.mistakes);
  }
  throw new ConfigError(mistakes);
}

/** Where a site's data and settings are, or would be. */
export function filesOf(
  { dataFolder, configFile = DEFAULT_CONFIG_FILE }: Environment,
): { dataFolder: string; configFile: string; dotEnvFile: string } {
  return { dataFolder, configFile, dotEnvFile: DOTENV_FILE };
}
