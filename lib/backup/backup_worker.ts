// One scheduled backup, on a thread of its own: copying years of history to a USB stick takes minutes.
import type { BackupConfig } from "./config.ts";
import { messageOf } from "../util/errors.ts";
import { listFolder, removeIfThere } from "../util/files.ts";
import { type BackupSources, createBackup } from "./create_backup.ts";
import { expiredBackups, scheduledName } from "./names.ts";

export interface BackupOrder {
  sources: BackupSources;
  config: BackupConfig;
  date: string;
  now: number;
}

addEventListener("message", (event) => {
  const { sources, config: { folder, daily, weekly }, date, now } = (event as MessageEvent<BackupOrder>).data;
  try {
    const interrupted = listFolder(folder).filter((name) => /^skerry-daily-[\d-]+\.partial$/.test(name));
    for (const name of interrupted) removeIfThere(`${folder}/${name}`);
    createBackup(sources, `${folder}/${scheduledName(date)}`, now);
    for (const name of expiredBackups(listFolder(folder), date, daily, weekly)) removeIfThere(`${folder}/${name}`);
    postMessage(undefined);
  } catch (error) {
    postMessage(messageOf(error));
  }
});
