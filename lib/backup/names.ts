import { isoSecond } from "../util/moment.ts";

/** Scheduled backups are named by the site's date, and are the only ones that are ever deleted. */
const SCHEDULED = /^skerry-daily-(\d{4}-\d\d-\d\d)$/;

export function manualName(time: number): string {
  return `skerry-backup-${isoSecond(time).replace(/[-:]/g, "")}`;
}

export function scheduledName(date: string): string {
  return `skerry-daily-${date}`;
}

/**
 * The scheduled backups to delete: all but the newest `daily`, and the last of each of the newest `weekly` weeks.
 * It counts backups and not days, so a wrong clock or a long pause deletes nothing extra.
 */
export function expiredBackups(names: string[], today: string, daily: number, weekly: number): string[] {
  const dateOf = (name: string) => SCHEDULED.exec(name)?.[1] ?? "";
  const newestFirst = names.filter((name) => dateOf(name) && dateOf(name) <= today).sort().reverse();
  // Day 0 of Unix time was a Thursday, and weeks begin on Monday.
  const weeks = Map.groupBy(newestFirst, (name) => Math.floor((Date.parse(dateOf(name)) / 86_400_000 + 3) / 7));
  const kept = [...newestFirst.slice(0, daily), ...[...weeks.values()].slice(0, weekly).map(([last]) => last)];
  return newestFirst.filter((name) => !kept.includes(name));
}
