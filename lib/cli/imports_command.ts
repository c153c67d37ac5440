import { loadSettings } from "../config/load_settings.ts";
import { listImports } from "../store/imports/entries.ts";
import { RunningImport } from "../store/imports/running_import.ts";
import { InputError, quoted, Refusal } from "../util/errors.ts";
import { isoSecond } from "../util/moment.ts";
import { tableLines } from "./import_report.ts";
import { changingHistory, findHistory, readingHistory, requireHistory } from "./open_history.ts";
import { Progress, say } from "./output.ts";

const STATES = { arriving: " (unfinished)", leaving: " (being taken back)", done: "" };

export async function importsCommand({ site, takeBack }: { site?: string; takeBack?: string }): Promise<void> {
  const settings = loadSettings(Deno.env.toObject());
  const place = findHistory(settings, site);
  if (takeBack === undefined) {
    const all = await readingHistory(place, (file) => Promise.resolve(listImports(file)));
    if (!all.length) return say("History has no imports.");
    const rows = all.map(({ id, name, state, time, from, to, values, metrics }) =>
      [id, name + STATES[state], ...[time, from, to].map((at) => values ? isoSecond(at) : ""), values, metrics.length]
        .map(String)
    );
    return tableLines([["Number", "File", "Imported", "From", "To", "Values", "Metrics"], ...rows]).forEach(say);
  }
  if (!/^\d{1,7}$/.test(takeBack)) {
    throw new InputError(`--take-back: ${quoted(takeBack)} is not a number. "skerry imports" lists them.`);
  }
  if (settings.environment.victoria) {
    throw new Refusal("VictoriaMetrics cannot delete values, so no import can be taken back.");
  }
  requireHistory(place);
  const id = Number(takeBack);
  using progress = new Progress();
  await changingHistory(place, (file) => {
    const running = new RunningImport(file);
    running.takeBack(id);
    for (let step; !(step = running.step(id)).done;) progress.update(`Taking back: ${Math.floor(100 * step.share)} %`);
  });
  progress.clear();
  say(`Import ${id} has been taken back.`);
}
