import { createBackup } from "../backup/create_backup.ts";
import { manualName } from "../backup/names.ts";
import { findBackup, restoreBackup, verifyBackup } from "../backup/restore_backup.ts";
import { filesOf, loadEnvironment, loadSettings } from "../config/load_settings.ts";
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
  createBackup(filesOf(loadEnvironment(variables)), target, now);
  say(target);
}

export function restoreCommand(path: string, options: { verify?: boolean }): void {
  const files = filesOf(loadEnvironment(Deno.env.toObject()));
  const backup = findBackup(path);
  const manifest = verifyBackup(backup);
  const described = `${backup}, made ${isoSecond(manifest.time)}`;
  if (options.verify) return say(`${described}, is whole.`);
  for (const kept of restoreBackup(backup, manifest, files, Date.now())) note(`What it replaced is kept in ${kept}`);
  say(`Restored ${described}.`);
}
