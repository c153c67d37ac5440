import { createBackup } from "../backup/create_backup.ts";
import { describeLacking } from "../backup/lacking.ts";
import { manualName } from "../backup/names.ts";
import { findBackup, leaveDataFolder, restoreBackup, verifyBackup } from "../backup/restore_backup.ts";
import { restoreTarget } from "./restore_target.ts";
import { filesOf, loadEnvironment, loadSettings } from "../config/load_settings.ts";
import { historyFiles, spoolPath } from "../store/data_folder.ts";
import { exists } from "../util/files.ts";
import { isoSecond } from "../util/moment.ts";
import { note, say } from "./output.ts";

const DEFAULT_FOLDER = "./backups";

export function backupCommand(chosenFolder?: string): void {
  const variables = Deno.env.toObject();
  const folder = (chosenFolder ?? loadSettings(variables).config.backup?.folder ?? DEFAULT_FOLDER).replace(/\/+$/, "");
  const now = Date.now();
  let target = `${folder}/${manualName(now)}`;
  for (let n = 2; exists(target); n++) target = `${folder}/${manualName(now)}-${n}`;
  const environment = loadEnvironment(variables);
  createBackup({ ...filesOf(environment), keepsNoHistory: environment.role === "source" }, target, now);
  say(target);
}

export function restoreCommand(path: string, options: { verify?: boolean }): void {
  const backup = findBackup(path);
  const manifest = verifyBackup(backup);
  const { environment, files, formerDataFolder, notes } = restoreTarget(backup, manifest, Deno.env.toObject());
  const described = `${backup}, made ${isoSecond(manifest.time)}`;
  const lacking = describeLacking(backup, manifest, formerDataFolder ?? files.dataFolder, Date.now());
  if (options.verify) return [`${described}, is whole.`, ...lacking].forEach(say);

  if (formerDataFolder) leaveDataFolder(formerDataFolder);
  for (const kept of restoreBackup(backup, manifest, files, Date.now())) note(`What it replaced is kept in ${kept}`);
  notes.forEach(note);
  if (formerDataFolder && (historyFiles(formerDataFolder).length || exists(spoolPath(formerDataFolder)))) {
    note(`The backup's .env names another data folder. ${formerDataFolder} is left as it is, and is no longer used.`);
  }
  say(`Restored ${described}.`);
  say(`The data folder is ${files.dataFolder}, and the config is ${files.configFile}.`);
  lacking.forEach(say);
  if (environment.upstream && !exists(spoolPath(files.dataFolder))) {
    say(`If this machine replaces another, start it, and then run "skerry accept" with the site's id on the display.`);
  }
}
