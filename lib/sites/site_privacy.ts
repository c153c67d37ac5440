// Gives a site's privacy its config and its file.
import { PLACEHOLDER } from "../alarms/config.ts";
import type { Config } from "../config/schema.ts";
import { metricsIn } from "../derive/syntax.ts";
import type { Notice } from "../model/health.ts";
import type { Inputs, Privacy, PrivacyMemory } from "../model/privacy/privacy.ts";
import type { SiteState } from "../model/state.ts";
import { type Clock, every } from "../util/clock.ts";
import { SECOND } from "../util/duration.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import { slipOf } from "../util/suggest.ts";

const isList = (list: unknown) => Array.isArray(list) && list.every((item) => typeof item === "string");

/** Reads what was learnt in earlier runs, and saves what is learnt from now on, which is seldom. Returns what stops it. */
export function keepPrivacy(privacy: Privacy, path: string, clock: Clock, log: Log): () => void {
  const file = new StateFile<PrivacyMemory>(path, 1, log);
  const memory = file.read(({ found, inputs, told }) =>
    [Object.values(found), ...Object.values(inputs), told.hide, told.show].every(isList)
  );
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

/** A typo under `hide` hides nothing. A name that is merely unknown may be a metric that only history has. */
export function privacyNotices(hide: string[], metrics: SiteState["metrics"]): Notice[] {
  const unknown = hide.filter((id) => !id.includes("*") && !Object.hasOwn(metrics, id));
  return unknown.flatMap((id): Notice[] => {
    const meant = slipOf(id, Object.keys(metrics).filter((metric) => !hide.includes(metric)));
    const message = `privacy.hide lists ${id}, which no device gives. Did you mean ${meant}?`;
    return meant ? [{ severity: "warning", message }] : [];
  }).slice(0, 3);
}
