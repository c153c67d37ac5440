import { loadSettings } from "../config/load_settings.ts";
import type { DateOrder } from "../csv/dates.ts";
import { importCsv, type ImportOptions, type ImportTarget } from "../csv/import_csv.ts";
import { readingOptions } from "../csv/options.ts";
import { splitMetric } from "../model/reading.ts";
import { finish, type HistoryFile } from "../store/sqlite/history_file.ts";
import { rebuildMetric } from "../store/sqlite/rebuild.ts";
import { DAY } from "../util/duration.ts";
import { InputError, Refusal } from "../util/errors.ts";
import { isoSecond } from "../util/moment.ts";
import { openCopy } from "../wendy/database.ts";
import { WendyImport, type WendyResult } from "../wendy/import.ts";
import { changingHistory, findHistory, type HistoryPlace, timezoneOf } from "./open_history.ts";
import { count, note, Progress, say } from "./output.ts";

/** An ordinary import leaves only its notes in a log, even on a slow machine. */
const QUIET_IN_LOG = 60_000;

interface Options {
  site?: string;
  device?: string;
  timezone?: string;
  dateOrder?: DateOrder;
  decimal?: "point" | "comma";
  encoding?: string;
  timeColumn?: string;
}

/** Each file is imported whole or not at all. */
export async function importCommand(paths: string[], flags: Options): Promise<void> {
  const settings = loadSettings(Deno.env.toObject());
  const place = findHistory(settings, flags.site);
  const damaged: string[] = [];
  for (const path of paths) {
    using progress = new Progress(QUIET_IN_LOG);
    const options: Omit<ImportOptions, "siteTimezone"> = {
      ...readingOptions(flags),
      latest: Date.now() + DAY,
      onProgress: (share, values) =>
        progress.update(`Importing: ${Math.floor(100 * share)} %, ${count(values, "value")}`),
    };
    const { values, metrics, from, to, notes } = await changingHistory(place, async (file) => {
      const importing = isDatabase(path)
        ? importWendy(path, file, place, options).then((result) => (damaged.push(...result.damaged), result))
        : importCsv(path, targetIn(file), { ...options, siteTimezone: timezoneOf(file, settings) });
      const result = await importing.catch((error) => {
        throw error instanceof InputError
          ? new InputError(`${error.message} Nothing was imported${paths.length > 1 ? ` from ${path}` : ""}.`)
          : error;
      });
      for (let metric; (metric = file.catalog.wronglyBooked());) finish(rebuildMetric(file, metric));
      return result;
    });
    progress.clear();
    notes.forEach(note);
    const span = values ? `, from ${isoSecond(from)} to ${isoSecond(to)}` : "";
    say(`Imported ${count(values, "value")} of ${count(metrics, "metric")}${span}.`);
  }
  if (damaged.length) {
    throw new Refusal(
      `All was imported but ${count(damaged.length, "archived day")}:\n${damaged.slice(0, 50).join("\n")}`,
    );
  }
}

function isDatabase(path: string): boolean {
  const magic = "SQLite format 3\0";
  try {
    // Reading from a pipe would take the start of a CSV file away.
    if (!Deno.statSync(path).isFile) return false;
    using file = Deno.openSync(path);
    const start = new Uint8Array(magic.length);
    file.readSync(start);
    return new TextDecoder().decode(start) === magic;
  } catch {
    return false;
  }
}

async function importWendy(
  path: string,
  file: HistoryFile,
  { dataFolder }: HistoryPlace,
  { device, latest, onProgress }: Omit<ImportOptions, "siteTimezone">,
): Promise<WendyResult> {
  if (device) throw new InputError("--device is for CSV files. Wendy's databases name their devices.");
  using copy = openCopy(path, `${dataFolder}/import.tmp`);
  const target = { ...targetIn(file), read: file.read.bind(file), describe: file.catalog.describe.bind(file.catalog) };
  return await new WendyImport(copy.database, target, latest / 1000, onProgress!).run();
}

function targetIn(file: HistoryFile): ImportTarget {
  const { catalog } = file;
  return {
    devices: () => catalog.list(),
    setUnit(metric, unit) {
      if (catalog.find(metric) && (!unit || catalog.find(metric)!.info.unit)) return;
      const [id, quantity] = splitMetric(metric);
      catalog.checkRoomFor([{ device: id, time: 0, values: { [quantity]: null } }]);
      catalog.describe({ ...catalog.device(id), quantities: { [quantity]: { unit: unit || undefined } } });
    },
    write: (readings) => file.writeSealed(readings),
  };
}
