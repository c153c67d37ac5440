import type { Settings } from "../config/load_settings.ts";
import type { CsvSource } from "../csv/write_csv.ts";
import { isSiteId } from "../model/reading.ts";
import { historyPath, lockDataFolder, remoteHistoryPath, remoteSiteIds } from "../store/data_folder.ts";
import { clearUnfinished } from "../store/imports/running_import.ts";
import { finish, HistoryFile } from "../store/sqlite/history_file.ts";
import { isDamage } from "../store/sqlite/records.ts";
import { fileProblem, InputError, quoted, Refusal } from "../util/errors.ts";
import { baseName, exists, folderOf } from "../util/files.ts";

/** A history file, and the data folder that it is in. */
export interface HistoryPlace {
  dataFolder: string;
  path: string;
}

/** The history that a command means: that of `--site`, else this machine's own, else a display's only site. */
export function findHistory({ environment: { dataFolder, role }, config }: Settings, site?: string): HistoryPlace {
  if (site !== undefined && !isSiteId(site)) throw new InputError(`--site: ${quoted(site)} is not a site id.`);
  const [own, remote] = [historyPath(dataFolder), remoteSiteIds(dataFolder)];
  const hasOwn = role !== "display" && (exists(own) || !remote.length);
  if (hasOwn && (site ?? config.site.id) === config.site.id) return { dataFolder, path: own };
  if (!site && remote.length > 1) {
    throw new InputError(`There are several sites. Add --site with one of: ${remote.join(", ")}.`);
  }
  return { dataFolder, path: remoteHistoryPath(dataFolder, site ?? remote[0] ?? config.site.id) };
}

export function requireHistory({ path }: HistoryPlace): void {
  if (!exists(path)) throw new Refusal(`There is no history at ${path}. Check SKERRY_DATA and --site.`);
}

/** Runs `read` on an unchanging view of history, even while Skerry is running. */
export function readingHistory<T>(place: HistoryPlace, read: (file: HistoryFile) => Promise<T>): Promise<T> {
  const { path } = place;
  requireHistory(place);
  return explained(path, async () => {
    using file = whole(new HistoryFile(path, "snapshot"));
    return await read(file);
  });
}

/** Runs `change` as one transaction: if it throws, or the power fails, history is as it was. Skerry must be stopped. */
export function changingHistory<T>(
  { dataFolder, path }: HistoryPlace,
  change: (file: HistoryFile) => T | Promise<T>,
): Promise<T> {
  return explained(path, async () => {
    using _lock = lockDataFolder(dataFolder);
    Deno.mkdirSync(folderOf(path), { recursive: true });
    using file = whole(new HistoryFile(path));
    finish(file.seal());
    file.records.begin();
    clearUnfinished(file);
    const result = await change(file);
    // So that the next start looks for what VictoriaMetrics lacks.
    if (file.notes.victoria) file.note({ victoria: { ...file.notes.victoria, unsentFrom: 0 } });
    file.records.commit();
    return result;
  });
}

function whole(file: HistoryFile): HistoryFile {
  if (!file.notes.damage?.recovering) return file;
  file.close();
  throw new Refusal("History is being recovered from a damaged file. Let Skerry run until it says that it is done.");
}

async function explained<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (isDamage(error) && !(error instanceof InputError)) {
      throw new Refusal(
        `${path} is damaged. Start Skerry and query this range: it keeps the file, and recovers what it can.`,
      );
    }
    const fromDisk = (error as { code?: string }).code === "ERR_SQLITE_ERROR" || /os error/.test(String(error));
    if (!fromDisk || error instanceof InputError || error instanceof Deno.errors.BrokenPipe) throw error;
    throw new Refusal(`${path} could not be worked on: ${fileProblem(error)}. History is as it was.`);
  }
}

/** The file, with the seconds that have moved to VictoriaMetrics. */
export async function secondsOf(file: HistoryFile, { environment: { victoria } }: Settings): Promise<CsvSource> {
  if (file.notes.victoria?.fetchFrom !== undefined) {
    throw new Refusal("History is still to be fetched from VictoriaMetrics. Let Skerry run until it is done.");
  }
  if (!file.notes.victoria?.before) return file;
  if (!victoria) throw new Refusal("Some of this history is in VictoriaMetrics. Set SKERRY_HISTORY_URL.");
  const [{ VictoriaClient }, { ReadThrough }] = [
    await import("../store/victoria/client.ts"),
    await import("../store/victoria/read_through.ts"),
  ];
  const site = baseName(file.records.path).replace(/\.db$/, "");
  return new ReadThrough(
    (work) => Promise.resolve(work(file)),
    new VictoriaClient(victoria, site, new AbortController().signal),
  );
}

/** A site that sends to a display brings its own zone. */
export function timezoneOf(file: HistoryFile, { config }: Settings): string {
  return file.notes.site?.timezone ?? config.site.timezone;
}
