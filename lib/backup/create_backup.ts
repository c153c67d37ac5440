import { historyFiles, stateFiles } from "../store/data_folder.ts";
import { isDamage, Records } from "../store/sqlite/records.ts";
import { fileProblem, Refusal } from "../util/errors.ts";
import { closing, exists, folderOf, removeIfThere, syncToDisk, writeAtomically } from "../util/files.ts";
import { includedPath, mentionedIn } from "../util/included_files.ts";
import { BACKUP_VERSION, CONFIG_ENTRY, DOTENV_ENTRY, MANIFEST, type Manifest, sha256Of } from "./manifest.ts";

export interface BackupSources {
  dataFolder: string;
  configFile: string;
  dotEnvFile: string;
  /** In the source role, having no history is as it should be. */
  keepsNoHistory?: boolean;
}

/** Writes a checked copy of history and settings as the new folder `target`, which appears whole or not at all. */
export function createBackup(sources: BackupSources, target: string, now: number): void {
  const { dataFolder, configFile, dotEnvFile, keepsNoHistory } = sources;
  const histories = historyFiles(dataFolder);
  if (!histories.length && !keepsNoHistory) {
    throw new Refusal(`There is no history in ${dataFolder} to back up. Check SKERRY_DATA.`);
  }
  if (![...histories, ...stateFiles(dataFolder)].length && ![configFile, dotEnvFile].some(exists)) {
    throw new Refusal(`There is no ${configFile}, no ${dotEnvFile} and nothing in ${dataFolder} to back up.`);
  }
  const draft = `${target}.partial`;
  const manifest: Manifest = { version: BACKUP_VERSION, time: now, files: {} };
  const add = (entry: string, write: (path: string) => void, list = manifest.files) => {
    const path = `${draft}/${entry}`;
    // Settings hold secrets, and history may hold positions.
    Deno.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
    write(path);
    syncToDisk(path);
    syncToDisk(folderOf(path));
    list[entry] = sha256Of(path);
  };
  try {
    removeIfThere(draft);
    for (const name of histories) add(`data/${name}`, (path) => copyHistory(`${dataFolder}/${name}`, path));
    for (const [entry, file] of [[CONFIG_ENTRY, configFile], [DOTENV_ENTRY, dotEnvFile]]) {
      if (exists(file)) add(entry, copyOf(file));
    }
    for (const name of mentionedIn(configFile)) {
      const file = includedPath(configFile, name);
      if (exists(file)) add(`included/${name}`, copyOf(file), manifest.included ??= {});
    }
    for (const name of stateFiles(dataFolder)) {
      add(`data/${name}`, copyOf(`${dataFolder}/${name}`), manifest.state ??= {});
    }
    writeAtomically(`${draft}/${MANIFEST}`, `${JSON.stringify(manifest, null, 2)}\n`);
    Deno.renameSync(draft, target);
    syncToDisk(folderOf(target));
  } catch (error) {
    if (exists(draft)) removeIfThere(draft);
    const problem = isDamage(error) ? "the history file is damaged" : fileProblem(error);
    throw error instanceof Refusal
      ? error
      : new Refusal(`The backup failed: ${problem}. Earlier backups are untouched.`);
  }
}

function copyOf(file: string): (path: string) => void {
  return (path) => Deno.writeFileSync(path, Deno.readFileSync(file), { mode: 0o600 });
}

function copyHistory(from: string, to: string): void {
  closing(new Records(from, true), (source) => source.copyTo(to));
  closing(new Records(to, true), (copy) => copy.verify());
}
