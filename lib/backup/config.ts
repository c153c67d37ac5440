import * as field from "../fields/fields.ts";

export interface BackupConfig {
  folder: string;
  /** Minutes after midnight in the site's time zone. */
  at: number;
  daily: number;
  weekly: number;
}

export const backupSchema: field.Field<BackupConfig> = field.described(
  field.lazy(() =>
    field.group({
      folder: field.described(
        field.text(1000),
        "Folder",
        "Where backups go. It must exist, so that an unplugged stick does not fill the card.",
      ),
      at: field.optional(field.timeOfDay, "Time of day", "When the backup is made, in the site's time zone.", "03:00"),
      daily: field.optional(field.integer(1, 365), "Daily backups", "How many daily backups are kept.", 7),
      weekly: field.optional(field.integer(0, 520), "Weekly backups", "How many weekly backups are kept.", 4),
    }).transform((backup) => ({ at: 180, daily: 7, weekly: 4, ...backup }))
  ),
  "Backup",
  "Copies history and config to a folder once a day.",
);
