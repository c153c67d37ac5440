// A backup's .env may name another data folder or config file. The rest must go where Skerry will then look for it.
import type { Environment } from "../config/environment.ts";
import { filesOf, guessEnvironment } from "../config/load_settings.ts";
import { readSettingsFile } from "../config/settings_file.ts";
import type { BackupSources } from "../backup/create_backup.ts";
import { DOTENV_ENTRY, type Manifest } from "../backup/manifest.ts";

export interface RestoreTarget {
  /** As it will be once the backup's .env is in place. */
  environment: Environment;
  files: BackupSources;
  /** The data folder that is in use now, if that is another one. */
  formerDataFolder?: string;
  /** What the owner should know of the choice. */
  notes: string[];
}

export function restoreTarget(backup: string, manifest: Manifest, variables: Record<string, string>): RestoreTarget {
  const dotEnv = manifest.files[DOTENV_ENTRY] ? readSettingsFile(`${backup}/${DOTENV_ENTRY}`) : undefined;
  const environment = guessEnvironment(variables, dotEnv);
  const files = filesOf(environment);
  const [inFile, unset] = [dotEnv ?? "", ""].map((text) => filesOf(guessEnvironment({}, text)));
  const notes = ([["SKERRY_DATA", "dataFolder"], ["SKERRY_CONFIG", "configFile"]] as const)
    .filter(([, key]) => inFile[key] !== unset[key] && !isSamePath(inFile[key], files[key]))
    .map(([name, key]) =>
      `The backup's .env sets ${name} to ${inFile[key]}, but this command's environment says ${files[key]}, ` +
      `which was used. Start Skerry with that same ${name}, or change it in .env.`
    );
  const { dataFolder } = guessEnvironment(variables);
  return {
    environment,
    files,
    notes,
    ...!isSamePath(dataFolder, files.dataFolder) && { formerDataFolder: dataFolder },
  };
}

function isSamePath(a: string, b: string): boolean {
  try {
    return a === b || Deno.realPathSync(a) === Deno.realPathSync(b);
  } catch {
    return false;
  }
}
