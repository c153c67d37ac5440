import { loadSettings } from "../config/load_settings.ts";
import { windows } from "../history/paging.ts";
import { noteForgotten } from "../link/refill/forgotten.ts";
import { historyPath, linkStatePath } from "../store/data_folder.ts";
import { unitsOf } from "../model/device.ts";
import { forget } from "../store/sqlite/forget.ts";
import type { HistoryFile } from "../store/sqlite/history_file.ts";
import { Refusal } from "../util/errors.ts";
import { baseName, exists } from "../util/files.ts";
import {
  changingHistory,
  findHistory,
  type HistoryPlace,
  readingHistory,
  requireHistory,
  timezoneOf,
} from "./open_history.ts";
import { readMetrics, readRange } from "./options.ts";
import { count, note, say } from "./output.ts";

export async function forgetCommand(
  options: { site?: string; metrics?: string; from: string; to: string; yes?: boolean },
): Promise<void> {
  const settings = loadSettings(Deno.env.toObject());
  if (settings.environment.victoria) {
    throw new Refusal("VictoriaMetrics cannot delete a range of time, so nothing can be forgotten there.");
  }
  const place = findHistory(settings, options.site);
  const rangeIn = (file: HistoryFile) => readRange(options, timezoneOf(file, settings));
  const metricsIn = ({ catalog }: HistoryFile) => readMetrics(options.metrics, [...unitsOf(catalog.list()).keys()]);
  if (options.yes) {
    requireHistory(place);
    const removed = await changingHistory(
      place,
      (file) => {
        const [metrics, [from, to]] = [metricsIn(file), rangeIn(file)];
        const site = sendingSiteOf(place, settings.config.site.id);
        if (site) {
          noteForgotten(place.dataFolder, site, { from, to, metrics: options.metrics ? metrics : undefined }, note);
        }
        return forget(file, metrics.map((id) => file.catalog.find(id)!), from, to);
      },
    );
    return say(`Deleted ${count(removed, "value")}.`);
  }
  let found = 0;
  await readingHistory(place, async (file) => {
    for await (const all of windows(file, metricsIn(file), ...rangeIn(file))) {
      for (const { seconds } of all) found += seconds.length;
    }
  });
  say(`That range holds ${count(found, "value")}.${found ? " Add --yes to delete them for good." : ""}`);
}

/** The site's id, if its history comes over a link. A standalone with no sources may be sent its own. */
function sendingSiteOf({ dataFolder, path }: HistoryPlace, ownId: string): string | undefined {
  if (path !== historyPath(dataFolder)) return baseName(path).replace(/\.db$/, "");
  return exists(linkStatePath(dataFolder, ownId, "machine")) ? ownId : undefined;
}
