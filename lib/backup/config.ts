import * as field from "../fields/fields.ts";

export interface BackupConfig {
  folder: string;
  /** Minutes after midnight in the site's time zone. */
  at: number;
  daily: number;
  weekly: number;
}

export const backupSchema: field.Field<BackupConfig> = field.lazy(() =>
  field.group({
    folder: field.text(1000),
    at: field.timeOfDay.optional(),
    daily: field.integer(1, 365).optional(),
    weekly: field.integer(0, 520).optional(),
  }).transform((backup) => ({ at: 180, daily: 7, weekly: 4, ...backup }))
);
