import { loadSettings } from "../config/load_settings.ts";
import type { DateOrder } from "../csv/dates.ts";
import { readingOptions } from "../csv/options.ts";
import { importStaged, rehearse, stageFile } from "../import/read_file.ts";
import { makeScratch, removeScratch } from "../import/scratch.ts";
import type { ImportReport } from "../model/imports.ts";
import { importScratchPath } from "../store/data_folder.ts";
import { finish, type HistoryFile } from "../store/sqlite/history_file.ts";
import { rebuildMetric } from "../store/sqlite/rebuild.ts";
import { InputError, Refusal } from "../util/errors.ts";
import { exists, removeIfThere } from "../util/files.ts";
import { isoSecond } from "../util/moment.ts";
import { reportLines } from "./import_report.ts";
import { changingHistory, findHistory, readingHistory, timezoneOf } from "./open_history.ts";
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
  overwrite?: boolean;
  dryRun?: boolean;
}

/** Each file is imported whole or not at all. */
export async function importCommand(paths: string[], flags: Options): Promise<void> {
  const settings = loadSettings(Deno.env.toObject());
  const place = findHistory(settings, flags.site);
  const { overwrite, dryRun } = flags;
  const reading = readingOptions(flags);
  const damaged: string[] = [];
  for (const path of paths) {
    using progress = new Progress(QUIET_IN_LOG);
    const show = (share: number, values?: number) =>
      progress.update(`Importing: ${Math.floor(50 * share)} %${values ? `, ${count(values, "value")}` : ""}`);

    const run = async (history?: HistoryFile): Promise<ImportReport> => {
      const timezone = history ? timezoneOf(history, settings) : settings.config.site.timezone;
      const file = { path, reading, overwrite, timezone, now: Date.now() };
      // A dry run makes no data folder.
      const scratch = history ? makeScratch(place.path) : Deno.makeTempDirSync({ prefix: "skerry-import-" });
      try {
        damaged.push(...await stageFile(file, history, scratch, show));
        const showRest = (share: number) => show(1 + share);
        return dryRun ? rehearse(history, scratch, file, showRest) : importStaged(history!, scratch, file, showRest);
      } catch (error) {
        throw error instanceof InputError
          ? new InputError(`${error.message} Nothing was imported${paths.length > 1 ? ` from ${path}` : ""}.`)
          : error;
      } finally {
        removeScratch(place.path, scratch);
      }
    };
    const report = dryRun
      ? await (exists(place.path) ? readingHistory(place, run) : run())
      : await changingHistory(place, async (history) => {
        removeIfThere(importScratchPath(place.path));
        const report = await run(history);
        for (let metric; (metric = history.catalog.wronglyBooked());) finish(rebuildMetric(history, metric));
        return report;
      });
    progress.clear();
    const { values, metrics, from, to, notes } = report;
    reportLines(report).forEach(say);
    notes.forEach(note);
    const span = values ? `, from ${isoSecond(from)} to ${isoSecond(to)}` : "";
    say(`${dryRun ? "Would import" : "Imported"} ${count(values, "value")} of ${count(metrics, "metric")}${span}.`);
  }
  if (damaged.length) {
    throw new Refusal(
      `All ${dryRun ? "would be" : "was"} imported but ${count(damaged.length, "archived day")}:\n${
        damaged.slice(0, 50).join("\n")
      }`,
    );
  }
}
