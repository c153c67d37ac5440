// Gives a site's privacy its config and its file.
import { PLACEHOLDER } from "../alarms/config.ts";
import type { Config } from "../config/schema.ts";
import { metricsIn } from "../derive/syntax.ts";
import { type CodedNotice, warningIf } from "../model/health.ts";
import type { Inputs, Privacy, PrivacyMemory } from "../model/privacy/privacy.ts";
import { entriesToKeepHidden, joinRules, NO_RULES } from "../model/privacy/rules.ts";
import { SITE } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { matchesPattern } from "../model/units.ts";
import { ANCHOR } from "../model/vessel.ts";
import { privacyPath } from "../store/data_folder.ts";
import { type Clock, every } from "../util/clock.ts";
import { SECOND } from "../util/duration.ts";
import { Refusal } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import { slipOf } from "../util/suggest.ts";
import type { Renaming } from "./renamed_device.ts";

const isList = (list: unknown) => Array.isArray(list) && list.every((item) => typeof item === "string");
const isMemory = ({ found, inputs, told }: PrivacyMemory) =>
  [Object.values(found), ...Object.values(inputs), told.hide, told.show].every(isList);

/** Reads what was learnt in earlier runs, and saves what is learnt from now on, which is seldom. Returns what stops it. */
export function keepPrivacy(privacy: Privacy, path: string, clock: Clock, log: Log): () => void {
  const file = new StateFile<PrivacyMemory>(path, 1, log);
  const memory = file.read(isMemory);
  if (memory) privacy.restore(memory);
  const save = () => {
    if (privacy.unsaved) privacy.unsaved = !file.write(privacy.memory);
  };
  // By the clock, so that no sender can make the card write faster.
  const stop = every(clock, SECOND, save);
  return () => {
    stop();
    save();
  };
}

/** Throws if the new id would let visitors see any of these quantities, which the config hides under the old. */
export function requireStillHidden(config: Config, renaming: Renaming, quantities: string[], log: Log): void {
  const { dataFolder, site, old, id } = renaming;
  const own = joinRules(config.privacy, config.sites.find((configured) => configured.id === site)?.privacy);
  const told = new StateFile<PrivacyMemory>(privacyPath(dataFolder, site), 1, log).read(isMemory)?.told ?? NO_RULES;
  const lacking = entriesToKeepHidden({ own, told }, renaming, quantities);
  if (!lacking.length) return;
  throw new Refusal(
    `Visitors would see values under ${id} that privacy.hide keeps from them under ${old}, so nothing has been renamed. ` +
      `Add this to the config, beside what "hide" lists already, and try again: privacy: { hide: [${
        lacking.join(", ")
      }] }`,
  );
}

/** What each derived metric and each thermostat's input is made from, and what each alarm's own message quotes. */
export function inputsOf({ derived, controls = [], alarms }: Config): Inputs {
  const all: [string, string[]][] = [
    ...derived.map(({ metric, expr }): [string, string[]] => [metric, metricsIn(expr)]),
    ...controls.flatMap((control): [string, string[]][] =>
      "input" in control ? [[`${control.id}.input`, metricsIn(control.input)]] : []
    ),
    ...alarms.map(({ id, message = "" }): [string, string[]] => [
      id,
      [...new Set([...message.matchAll(PLACEHOLDER)].map(([, metric]) => metric))],
    ]),
  ];
  return Object.fromEntries(all.filter(([, metrics]) => metrics.length));
}

/**
 * A typo under `hide` hides nothing, and nor does a device's former id. A quantity that is merely unknown may be one that
 * only history has. `devices` is given once all have had time to appear.
 */
export function privacyNotices(hide: string[], metrics: SiteState["metrics"], devices?: string[]): CodedNotice[] {
  const known = Object.keys(metrics);
  // These two come and go by themselves.
  const isOfDevice = (entry: string) =>
    [SITE, ANCHOR, ...devices ?? []].some((device) => matchesPattern(entry.split(".")[0], device));
  return hide.filter((entry) => !known.some((metric) => matchesPattern(entry, metric))).flatMap(
    (entry): CodedNotice[] => {
      const meant = !entry.includes("*") && slipOf(entry, known.filter((metric) => !hide.includes(metric)));
      const message = meant
        ? `privacy.hide lists ${entry}, which no device gives. Did you mean ${meant}?`
        : devices && !isOfDevice(entry) &&
          `privacy.hide lists ${entry}, which matches no device. If the device has another id now, list that one.`;
      return warningIf("privacy.unmatched", message, entry);
    },
  ).slice(0, 3);
}
