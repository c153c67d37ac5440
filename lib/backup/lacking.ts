// What a backup's history does not have, in words.
import { HistoryFile } from "../store/sqlite/history_file.ts";
import { hoursHeld } from "../store/sqlite/hours_held.ts";
import { END_OF_TIME, formatDuration, HOUR } from "../util/duration.ts";
import { exists } from "../util/files.ts";
import { isoSecond } from "../util/moment.ts";
import { DATA_ENTRY, type Manifest } from "./manifest.ts";
import { historyFiles } from "../store/data_folder.ts";

const MAX_RANGES = 5;

/** Says for each history in a backup where it ends, and which of the hours that `dataFolder` has are not in it. */
export function describeLacking(backup: string, manifest: Manifest, dataFolder: string, now: number): string[] {
  const names = Object.keys(manifest.files).flatMap((entry) => DATA_ENTRY.exec(entry)?.[1] ?? []);
  if (!names.length) return ["It holds settings and identities, and no history."];
  const absent = historyFiles(dataFolder).filter((name) => !names.includes(name));
  return [
    ...names.flatMap((name) => {
      const sentences = lackingIn(`${backup}/data/${name}`, `${dataFolder}/${name}`, manifest.time, now);
      return `${titleOf(name)} ${sentences.join(" ")}`;
    }),
    ...absent.map((name) => `${titleOf(name)} is in ${dataFolder}, and not in the backup at all.`),
  ];
}

function titleOf(name: string): string {
  return name.startsWith("sites/") ? `The history of ${name.slice("sites/".length, -".db".length)}` : "The history";
}

function lackingIn(path: string, currentPath: string, made: number, now: number): string[] {
  using file = new HistoryFile(path, "snapshot");
  // Readings after the backup's own time were stamped by a wrong clock.
  const end = file.latest(made).reduce((last, { time }) => Math.max(last, time), -Infinity);
  const sentences = [
    end === -Infinity
      ? "has no readings."
      : now > end
      ? `ends at ${isoSecond(end)}, so the backup lacks the ${formatDuration(now - end)} from then to ${
        isoSecond(now)
      }.`
      : `ends at ${isoSecond(end)}.`,
  ];
  const { pruned, victoria, damage } = file.notes;
  if (pruned) sentences.push(`Before ${isoSecond(pruned.before)} it has only summaries and totals.`);
  if (victoria?.before) sentences.push(`Its seconds before ${isoSecond(victoria.before)} are in VictoriaMetrics.`);
  if (damage?.lostHours) {
    sentences.push(`Damage on ${isoSecond(damage.time)} cost it ${damage.lostHours} h of seconds.`);
  }
  const missing = hoursOnlyIn(currentPath, file);
  if (missing.length) sentences.push(`The data folder has readings that the backup lacks, ${inRanges(missing)}.`);
  return sentences;
}

/** The hours in which a device has readings in the file at `path`, and none in `other`. */
function hoursOnlyIn(path: string, other: HistoryFile): number[] {
  const all = (file: HistoryFile) => hoursHeld(file, 0, END_OF_TIME / 1000);
  try {
    if (!exists(path)) return [];
    using file = new HistoryFile(path, "snapshot");
    const [here, there] = [all(file), all(other)];
    const hours = [...here].flatMap(([device, hours]) => [...new Set(hours).difference(new Set(there.get(device)))]);
    return [...new Set(hours)].sort((a, b) => a - b);
  } catch {
    // It may be damaged, which is why it is being replaced.
    return [];
  }
}

function inRanges(hours: number[]): string {
  const firsts = hours.filter((hour, i) => hours[i - 1] !== hour - 1);
  const lasts = hours.filter((hour, i) => hours[i + 1] !== hour + 1);
  const ranges = firsts.map((first, i) => `from ${isoSecond(first * HOUR)} to ${isoSecond((lasts[i] + 1) * HOUR)}`);
  const earlier = ranges.length - MAX_RANGES;
  return ranges.slice(-MAX_RANGES).join(", ") + (earlier > 0 ? `, and in ${earlier} earlier stretches` : "");
}
