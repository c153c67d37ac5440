import { historyFiles, lockDataFolder, relaysPath } from "../store/data_folder.ts";
import { spareCatalogPath } from "../store/sqlite/catalog.ts";
import { Records } from "../store/sqlite/records.ts";
import { fileProblem, InputError, Refusal } from "../util/errors.ts";
import { closing, exists, folderOf, listFolder, removeIfThere, syncToDisk } from "../util/files.ts";
import { includedPath } from "../util/included_files.ts";
import { isoSecond } from "../util/moment.ts";
import type { BackupSources } from "./create_backup.ts";
import {
  CONFIG_ENTRY,
  DATA_ENTRY,
  DOTENV_ENTRY,
  entriesOf,
  includedFileOf,
  MANIFEST,
  type Manifest,
  readManifest,
  sha256Of,
  stateFileOf,
} from "./manifest.ts";

/** `path` itself if it is a backup, or else the newest backup in it. */
export function findBackup(path: string): string {
  if (!exists(path)) throw new InputError(`${path} does not exist. Give the folder that "skerry backup" printed.`);
  if (!Deno.statSync(path).isDirectory) {
    throw new InputError(`${path} is a file. Give the folder that "skerry backup" printed.`);
  }
  const inside = listFolder(path).filter((name) => /^skerry-(backup|daily)-[^.]+$/.test(name)).map((name) =>
    `${path}/${name}`
  );
  if (exists(`${path}/${MANIFEST}`) || !inside.length) return path;
  return inside.map((backup) => ({ backup, time: readManifest(backup).time })).sort((a, b) => b.time - a.time)[0]
    .backup;
}

/** Reads every byte of a backup. Throws an InputError that names the file that is wrong. */
export function verifyBackup(backup: string): Manifest {
  const manifest = readManifest(backup);
  for (const [entry, sha256] of Object.entries(entriesOf(manifest))) {
    try {
      if (sha256Of(`${backup}/${entry}`) !== sha256) throw new Error("it has changed since the backup was made");
      if (!DATA_ENTRY.test(entry)) continue;
      closing(new Records(`${backup}/${entry}`, true), (records) => records.verify());
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw new InputError(
        `${backup} is damaged at ${entry}: ${fileProblem(error)}. Nothing was changed. Use another backup.`,
      );
    }
  }
  return manifest;
}

/** Throws a Refusal unless Skerry can do without this data folder from now on. */
export function leaveDataFolder(folder: string): void {
  if (!exists(folder)) return;
  lockDataFolder(folder)[Symbol.dispose]();
  if (exists(relaysPath(folder))) {
    throw new Refusal(
      `The backup's .env names another data folder than ${folder}, which knows of a relay that may be closed. ` +
        `Run "skerry switch-off" first. Nothing was changed.`,
    );
  }
}

/** Puts a verified backup in place. Returns where what it replaced is kept. */
export function restoreBackup(backup: string, manifest: Manifest, to: BackupSources, now: number): string[] {
  using _lock = lockDataFolder(to.dataFolder);
  let stamp = `replaced-${isoSecond(now).replace(/[-:]/g, "")}`;
  while (exists(`${to.dataFolder}/${stamp}`) || exists(`${to.configFile}.${stamp}`)) stamp += "x";
  const settings = new Map([[CONFIG_ENTRY, to.configFile], [DOTENV_ENTRY, to.dotEnvFile]]);
  const entries = entriesOf(manifest);
  for (const entry of Object.keys(entries).filter(stateFileOf)) {
    settings.set(entry, `${to.dataFolder}/${stateFileOf(entry)}`);
  }
  for (const entry of Object.keys(entries).filter(includedFileOf)) {
    settings.set(entry, includedPath(to.configFile, includedFileOf(entry)!));
  }
  const moves = Object.keys(entries)
    .map((entry) => ({ entry, target: settings.get(entry) ?? `${to.dataFolder}/${DATA_ENTRY.exec(entry)![1]}` }))
    .filter(({ entry, target }) => !(settings.has(entry) && exists(target) && sha256Of(target) === entries[entry]));

  // Everything is copied in beside its place first, so that a full disk stops the restore before it replaces anything.
  let writing = "";
  try {
    for (const { entry, target } of moves) {
      writing = target;
      Deno.mkdirSync(folderOf(target), { recursive: true });
      Deno.copyFileSync(`${backup}/${entry}`, `${target}.restoring`);
      Deno.chmodSync(`${target}.restoring`, entry === DOTENV_ENTRY || stateFileOf(entry) ? 0o600 : 0o644);
      syncToDisk(`${target}.restoring`);
    }
  } catch (error) {
    for (const { target } of moves) if (exists(`${target}.restoring`)) removeIfThere(`${target}.restoring`);
    throw new Refusal(`The restore failed: ${fileProblem(error)}, at ${writing}. Nothing was changed.`);
  }

  const kept = new Set<string>();
  const histories = moves.flatMap(({ entry }) => DATA_ENTRY.exec(entry)?.[1] ?? []);
  // A source's backup has no history, and so replaces none.
  for (const name of new Set(histories.length ? [...historyFiles(to.dataFolder), ...histories] : [])) {
    for (const part of [name, `${name}-wal`, `${name}-shm`, spareCatalogPath(name)]) {
      if (!exists(`${to.dataFolder}/${part}`)) continue;
      Deno.mkdirSync(folderOf(`${to.dataFolder}/${stamp}/${part}`), { recursive: true });
      Deno.renameSync(`${to.dataFolder}/${part}`, `${to.dataFolder}/${stamp}/${part}`);
      kept.add(`${to.dataFolder}/${stamp}`);
    }
  }
  for (const { target } of moves) {
    if (exists(target)) {
      Deno.renameSync(target, `${target}.${stamp}`);
      kept.add(`${target}.${stamp}`);
    }
    Deno.renameSync(`${target}.restoring`, target);
    syncToDisk(folderOf(target));
  }
  return [...kept];
}
