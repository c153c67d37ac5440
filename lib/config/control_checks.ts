// What may be written, gathered from the whole config, and the checks of controls against that.
import type { WriteRule } from "../control/config.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import { ANCHOR } from "../model/vessel.ts";
import { descriptorOf } from "../sources/source_types.ts";
import { whyNotWritable, writableIn } from "../sources/writables.ts";
import { isBoatConfig } from "./boat_checks.ts";
import { type Draft, items } from "./draft.ts";
import type { Complain } from "../fields/fields.ts";

/** By metric. A metric that is not here is never written. */
export function writeRules({ sources, writable }: Draft): Record<string, WriteRule> {
  const bySources = items(sources).flatMap(([, source]) => writableIn(source)).map((metric) => [metric, {}]);
  const all: Record<string, WriteRule | false> = { ...Object.fromEntries(bySources), ...writable };
  return Object.fromEntries(Object.entries(all).filter((entry): entry is [string, WriteRule] => entry[1] !== false));
}

export function checkControls(config: Draft, complain: Complain): void {
  const sources = items(config.sources).map(([, source]) => source).filter(({ id }) => id);
  for (const [metric, rule] of Object.entries(config.writable ?? {})) {
    const problem = rule && metric.includes(".") && whyNotWritable(sources, metric, rule);
    if (problem) complain(["writable", metric], problem);
  }

  const [rules, owners] = [writeRules(config), new Map<string, string>()];
  const devices = [
    ...sources.map(({ id }) => id),
    ...Array.isArray(config.posted) ? config.posted : [],
    SITE,
    ...isBoatConfig(config) ? [ANCHOR] : [],
  ];
  for (const [i, control] of items(config.controls)) {
    if (devices.includes(control.id)) {
      complain(["controls", i, "id"], "A device has this id. Give the control another.");
    }
    for (
      const [path, metric] of [[["switch"], control.switch], [
        ["heartbeat", "metric"],
        control.heartbeat?.metric,
      ]] as const
    ) {
      if (!metric) continue;
      const owner = owners.get(metric);
      owners.set(metric, control.id);
      const source = sources.find(({ id }) => id === splitMetric(metric)[0]);
      const advice = (source && descriptorOf(source)?.writes?.howToMark) ?? `List it under "writable".`;
      const problem = owner
        ? `"${owner}" already writes ${metric}. Give each its own.`
        : !Object.hasOwn(rules, metric) &&
          `${metric} is not writable. ${advice}`;
      if (problem) complain(["controls", i, ...path], problem);
    }
  }
}
