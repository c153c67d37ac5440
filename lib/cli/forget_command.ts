import { loadSettings } from "../config/load_settings.ts";
import { windows } from "../history/paging.ts";
import { forget } from "../store/sqlite/forget.ts";
import type { HistoryFile } from "../store/sqlite/history_file.ts";
import { changingHistory, readingHistory } from "./open_history.ts";
import { readMetrics, readRange } from "./options.ts";
import { count, say } from "./output.ts";

export async function forgetCommand(
  options: { metrics?: string; from: string; to: string; yes?: boolean },
): Promise<void> {
  const { environment: { dataFolder }, config } = loadSettings(Deno.env.toObject());
  const [from, to] = readRange(options, config.site.timezone);
  const metricsIn = ({ catalog }: HistoryFile) => readMetrics(options.metrics, catalog.metrics.map(({ id }) => id));
  if (options.yes) {
    const removed = await changingHistory(
      dataFolder,
      (file) => forget(file, metricsIn(file).map((id) => file.catalog.find(id)!), from, to),
    );
    return say(`Deleted ${count(removed, "value")}.`);
  }
  let found = 0;
  await readingHistory(dataFolder, async (file) => {
    for await (const all of windows(file, metricsIn(file), from, to)) {
      for (const { seconds } of all) found += seconds.length;
    }
  });
  say(`That range holds ${count(found, "value")}.${found ? " Add --yes to delete them for good." : ""}`);
}
