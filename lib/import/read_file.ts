// Reads a file to a staged one, and tries that on history. Both block their thread, and neither changes history.
import { importCsv } from "../csv/import_csv.ts";
import type { ReadingOptions } from "../csv/options.ts";
import type { ImportResult } from "../model/import_report.ts";
import type { ImportReport } from "../model/imports.ts";
import { rehearsalOf } from "../store/imports/rehearsal.ts";
import { clearUnfinished, RunningImport } from "../store/imports/running_import.ts";
import { StagedWriter } from "../store/imports/staged_file.ts";
import { emptySeries } from "../store/series.ts";
import type { HistoryFile } from "../store/sqlite/history_file.ts";
import { DAY } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import { baseName, closing } from "../util/files.ts";
import { stagedPathIn } from "./scratch.ts";
import { Staging } from "./staging.ts";

export interface FileToImport {
  path: string;
  /** What messages and the list of imports call it, if not by its path. */
  name?: string;
  reading: ReadingOptions;
  /** Its values take the place of those that Skerry measured. */
  overwrite?: boolean;
  /** The site's. */
  timezone: string;
  /** Unix milliseconds. */
  now: number;
}

type OnShare = (share: number) => void;

/** Gives the archived days of Wendy's that could not be read, each with why. */
export async function stageFile(
  { path, name, reading, overwrite = false, timezone, now }: FileToImport,
  history: HistoryFile | undefined,
  scratch: string,
  onProgress: (share: number, values: number) => void,
): Promise<string[]> {
  const writer = new StagedWriter(stagedPathIn(scratch));
  try {
    const staging = new Staging(writer, history?.catalog.list() ?? []);
    const options = { ...reading, siteTimezone: timezone, latest: now + DAY, onProgress };
    const { damaged = [], ...result }: ImportResult & { damaged?: string[] } = isDatabase(path)
      ? await stageWendy(path, staging, history, scratch, options)
      : await importCsv(path, staging, options);
    staging.finish(result, { name: name ?? baseName(path), overwrite });
    return damaged;
  } catch (error) {
    if (name && error instanceof Error) error.message = error.message.replaceAll(path, () => name);
    throw error;
  } finally {
    writer[Symbol.dispose]();
  }
}

/** Puts what is staged into a history that nothing else is using. */
export function importStaged(
  history: HistoryFile,
  scratch: string,
  file: FileToImport,
  onShare: OnShare,
): ImportReport {
  history.setTimezone(file.timezone);
  const running = new RunningImport(history);
  const id = running.begin(stagedPathIn(scratch), file.now);
  while (true) {
    const { share, report } = running.step(id);
    if (report) return report;
    onShare(share);
  }
}

/** The report that importing what is staged would give. */
export function rehearse(
  snapshot: HistoryFile | undefined,
  scratch: string,
  file: FileToImport,
  onShare: OnShare,
): ImportReport {
  let report!: ImportReport;
  closing(rehearsalOf(snapshot, `${scratch}/rehearsal.db`), (history) => {
    history.records.begin();
    clearUnfinished(history);
    report = importStaged(history, scratch, file, onShare);
  });
  delete report.id;
  return report;
}

function isDatabase(path: string): boolean {
  const magic = "SQLite format 3\0";
  try {
    // Reading from a pipe would take the start of a CSV file away.
    if (!Deno.statSync(path).isFile) return false;
    const start = new Uint8Array(magic.length);
    closing(Deno.openSync(path), (file) => file.readSync(start));
    return new TextDecoder().decode(start) === magic;
  } catch {
    return false;
  }
}

async function stageWendy(
  path: string,
  staging: Staging,
  history: HistoryFile | undefined,
  scratch: string,
  { device, latest, onProgress }: { device?: string; latest: number; onProgress(share: number, values: number): void },
): Promise<ImportResult & { damaged: string[] }> {
  if (device) throw new InputError("--device is for CSV files. Wendy's databases name their devices.");
  const [{ openCopy }, { WendyImport }] = [await import("../wendy/database.ts"), await import("../wendy/import.ts")];
  const copy = openCopy(path, `${scratch}/wendy`);
  try {
    return await new WendyImport(
      copy.database,
      {
        devices: () => staging.devices(),
        describe: (device) => staging.introduce(device),
        write: (readings) => staging.write(readings),
        read: (metrics, from, to) => history?.read(metrics, from, to) ?? { series: metrics.map(emptySeries) },
      },
      latest / 1000,
      onProgress,
    ).run();
  } finally {
    copy[Symbol.dispose]();
  }
}
