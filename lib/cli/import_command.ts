import * as field from "../config/fields.ts";
import { loadSettings } from "../config/load_settings.ts";
import { checkTimezone } from "../config/schema.ts";
import type { DateOrder } from "../csv/dates.ts";
import { importCsv, type ImportOptions, type ImportTarget } from "../csv/import_csv.ts";
import { splitMetric } from "../model/reading.ts";
import { finish, type HistoryFile } from "../store/sqlite/history_file.ts";
import { rebuildMetric } from "../store/sqlite/rebuild.ts";
import { DAY } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import { isoSecond } from "../util/moment.ts";
import { changingHistory, findHistory, timezoneOf } from "./open_history.ts";
import { readFlag } from "./options.ts";
import { count, note, Progress, say } from "./output.ts";

interface Options {
  site?: string;
  device?: string;
  timezone?: string;
  dateOrder?: DateOrder;
  decimal?: "point" | "comma";
  encoding?: string;
  timeColumn?: string;
}

export async function importCommand(path: string, flags: Options): Promise<void> {
  const settings = loadSettings(Deno.env.toObject());
  using progress = new Progress();
  const options: Omit<ImportOptions, "siteTimezone"> = {
    ...flags,
    device: flags.device && readFlag("--device", field.name, flags.device),
    timezone: flags.timezone && checkTimezone(flags.timezone),
    decimal: flags.decimal && (flags.decimal === "point" ? "." : ","),

    latest: Date.now() + DAY,
    onProgress: (share, values) =>
      progress.update(`Importing: ${Math.floor(100 * share)} %, ${count(values, "value")}`),
  };
  const { values, metrics, from, to, notes } = await changingHistory(
    findHistory(settings, flags.site),
    async (file) => {
      const result = await importCsv(path, targetIn(file), { ...options, siteTimezone: timezoneOf(file, settings) })
        .catch((error) => {
          throw error instanceof InputError ? new InputError(`${error.message} Nothing was imported.`) : error;
        });
      for (let metric; (metric = file.catalog.wronglyBooked());) finish(rebuildMetric(file, metric));
      return result;
    },
  );
  progress.clear();
  notes.forEach(note);
  const span = values ? `, from ${isoSecond(from)} to ${isoSecond(to)}` : "";
  say(`Imported ${count(values, "value")} of ${count(metrics, "metric")}${span}.`);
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
