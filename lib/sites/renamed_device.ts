// What a site has learnt of a device goes with it to its new id.
import { SiteMemory } from "../derive/site_memory.ts";
import type { PrivacyMemory } from "../model/privacy/privacy.ts";
import { splitMetric } from "../model/reading.ts";
import { privacyPath, totalsPath } from "../store/data_folder.ts";
import { Refusal } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";

export interface Renaming {
  dataFolder: string;
  /** Undefined for this machine's own. */
  site?: string;
  old: string;
  id: string;
}

/** To be called before the history moves, or what was private under the old id could be seen under the new. */
export function carryPrivacy({ dataFolder, site, old, id }: Renaming, log: Log): void {
  const path = privacyPath(dataFolder, site);
  const file = new StateFile<PrivacyMemory>(path, 1, log);
  const memory = file.read(({ found, inputs }) => Boolean(found && inputs));
  if (!memory) return;
  const copied = <T>(byMetric: Record<string, T>) => ({
    ...Object.fromEntries(
      Object.entries(byMetric).filter(([metric]) => metric.startsWith(`${old}.`))
        .map(([metric, known]) => [`${id}.${splitMetric(metric)[1]}`, known]),
    ),
    ...byMetric,
  });
  // So that what was made from a hidden metric stays hidden once the config names only the new id.
  const withNewIds = (metrics: string[]) =>
    new Set(
      metrics.flatMap((metric) => metric.startsWith(`${old}.`) ? [metric, id + metric.slice(old.length)] : metric),
    );
  const inputs = Object.entries(copied(memory.inputs)).map(([made, metrics]) => [made, [...withNewIds(metrics)]]);
  if (file.write({ ...memory, found: copied(memory.found), inputs: Object.fromEntries(inputs) })) return;
  throw new Refusal(`${path} cannot be written, so nothing has been renamed.`);
}

export function carryMainBattery({ dataFolder, site, old, id }: Renaming, log: Log): void {
  const memory = site ? undefined : new SiteMemory({ path: totalsPath(dataFolder), log });
  if (memory?.main?.device !== old) return;
  memory.main = { ...memory.main, device: id };
  memory.save(0);
}
