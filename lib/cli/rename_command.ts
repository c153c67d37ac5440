import { loadSettings } from "../config/load_settings.ts";
import { isName, NAME_RULE, SITE } from "../model/reading.ts";
import { carryMainBattery, carryPrivacy } from "../sites/renamed_device.ts";
import { requireStillHidden } from "../sites/site_privacy.ts";
import { historyPath } from "../store/data_folder.ts";
import type { StoredDevice } from "../store/sqlite/catalog.ts";
import type { HistoryFile } from "../store/sqlite/history_file.ts";
import { renameDevice, sharedSeconds } from "../store/sqlite/rename.ts";
import { InputError, quoted, Refusal } from "../util/errors.ts";
import { baseName } from "../util/files.ts";
import { closest } from "../util/suggest.ts";
import { changingHistory, findHistory, requireHistory } from "./open_history.ts";
import { count, note, say } from "./output.ts";

/** Two ids of one device can overlap for a moment, as one takes over from the other. */
const MAX_SHARED_SECONDS = 10;

export async function renameCommand(
  old: string,
  id: string,
  options: { site?: string; force?: boolean },
): Promise<void> {
  if (!isName(id)) throw new InputError(`${quoted(id)} cannot be a device's id. Use ${NAME_RULE}.`);
  if (old === id) throw new InputError("The old id and the new one are the same.");
  if (old === SITE || id === SITE) throw new InputError(`The id ${SITE} is for the site's totals, and stays so.`);
  const settings = loadSettings(Deno.env.toObject());
  const place = findHistory(settings, options.site);
  requireHistory(place);
  const { dataFolder, path } = place;
  const site = path === historyPath(dataFolder) ? undefined : baseName(path).replace(/\.db$/, "");
  const renaming = { dataFolder, site, old, id };
  const joined = await changingHistory(place, (file) => {
    if (settings.environment.victoria || file.notes.victoria?.before) {
      throw new Refusal("VictoriaMetrics cannot rename a series, so a device cannot be renamed there.");
    }
    const [device, target] = [findDevice(file, old), file.catalog.findDevice(id)];
    const shared = target && !options.force ? sharedSeconds(file, device, target) : 0;
    if (shared > MAX_SHARED_SECONDS) {
      throw new Refusal(
        `${old} and ${id} both have values for ${count(shared, "second")}, so they may be two devices. ` +
          `If they are one, add --force: in those seconds, the values of ${old} are then deleted.`,
      );
    }
    requireStillHidden(settings.config, renaming, [...device.metrics.keys()], note);
    carryPrivacy(renaming, note);
    renameDevice(file, device, id);
    carryMainBattery(renaming, note);
    return target !== undefined;
  });
  say(joined ? `The history of ${old} is now part of that of ${id}.` : `The history of ${old} is now under ${id}.`);
  note(
    `The config was not changed. If it still names ${old}, also under "privacy", put ${id} there before you start Skerry.`,
  );
}

function findDevice({ catalog }: HistoryFile, id: string): StoredDevice {
  const ids = catalog.list().map((device) => device.id);
  if (ids.includes(id)) return catalog.findDevice(id)!;
  const near = closest(id, ids);
  const advice = near ? `Did you mean ${near}?` : `The first line of "skerry export" lists those that it has.`;
  throw new InputError(`History has no device ${quoted(id)}. ${advice}`);
}
