// Checks that the names which one part of the config uses are defined by another.
import { PLACEHOLDER } from "../alarms/config.ts";
import { conditionsOf } from "../control/config.ts";
import { SUN_FUNCTIONS } from "../derive/functions.ts";
import { metricsIn, nodesOf, parseExpression } from "../derive/syntax.ts";
import { TOTALS } from "../derive/totals.ts";
import type { PanelMetric } from "../model/panels.ts";
import { isMetricId, SITE, splitMetric } from "../model/reading.ts";
import { ANCHOR } from "../model/vessel.ts";
import { outputTypeOf } from "../outputs/config.ts";
import type { Offer } from "../sources/descriptor.ts";
import { offerOf } from "../sources/offers.ts";
import { originOf } from "../sources/origins.ts";
import { descriptorOf, type SourceConfig } from "../sources/source_types.ts";
import { closest, slipOf, suggest } from "../util/suggest.ts";
import { isBoatConfig } from "./boat_checks.ts";
import { type Draft, items } from "./draft.ts";
import type { Complain } from "../fields/fields.ts";

type Path = Parameters<Complain>[0];

function expressionsOf({ derived, alarms, controls }: Draft): { text: string; path: Path }[] {
  return [
    ...items(derived).map(([i, { expr }]) => ({ text: expr, path: ["derived", i, "expr"] })),
    ...items(alarms).flatMap(([i, rule]) =>
      (["when", "clear"] as const).map((key) => ({ text: rule[key]!, path: ["alarms", i, key] }))
    ),
    ...items(controls).flatMap(([i, control]) =>
      conditionsOf(control).map(([path, text]) => ({ text, path: ["controls", i, ...path] }))
    ),
  ].filter(({ text }) => text);
}

function usesIn(entries: PanelMetric[] | undefined, path: Path): { metric: string; path: Path }[] {
  return items(entries).flatMap(([n, { metric, today }]) =>
    [today ?? metric].flat().filter(Boolean).map((metric) => ({ metric, path: [...path, n] }))
  );
}

/** Every use of a metric, with its place in the config. */
export function referencesOf(config: Draft): { metric: string; path: Path }[] {
  return [
    ...expressionsOf(config).flatMap(({ text, path }) => metricsIn(text).map((metric) => ({ metric, path }))),
    ...items(config.alarms).flatMap(([i, { message }]) =>
      [...message?.matchAll(PLACEHOLDER) ?? []].map(([, metric]) => ({ metric, path: ["alarms", i, "message"] }))
    ),
    ...(["panels", "overlay"] as const).flatMap((key) =>
      items(config.dashboard?.[key]).flatMap(([i, { metrics }]) => usesIn(metrics, ["dashboard", key, i, "metrics"]))
    ),
    ...items(config.outputs).flatMap(([i, output]) =>
      Object.entries({
        metrics: [output.metrics].flat(),
        ...outputTypeOf(output)?.namesUsed?.(output),
      })
        .flatMap(([key, names]) =>
          names.filter((name) => name && isMetricId(name)).map((metric) => ({
            metric: metric!,
            path: ["outputs", i, key],
          }))
        )
    ),
    ...usesIn(config.dashboard?.energy, ["dashboard", "energy"]),
  ];
}

/** `mayPost` says that readings can also come over HTTP, from devices that the config knows nothing of. */
export function checkReferences(config: Draft, complain: Complain, mayPost: boolean): void {
  const sources = items(config.sources).map(([, source]) => source).filter(({ id, type }) => id && type);
  const posted = Array.isArray(config.posted) ? config.posted : [];
  const derived = items(config.derived).map(([, { metric }]) => metric).filter(Boolean);
  const made = [
    ...derived,
    ...config.totals === false ? [] : Object.keys(TOTALS).map((quantity) => `${SITE}.${quantity}`),
  ];
  const isOpen = mayPost || !sources.length;

  function problemWithDevice(device: string): string | undefined {
    const ids = sources.map(({ id }) => id);
    for (const source of sources.filter(({ id }) => device === id || device.startsWith(`${id}_`))) {
      const problem = descriptorOf(source)?.whyNoDevice?.(source, device, isOpen);
      if (problem) return problem;
    }
    const meant = isOpen ? slipOf(device, ids) : closest(device, ids);
    if (!meant && isOpen) return undefined;
    return `No source is called "${device}". ${
      meant ? `Did you mean "${meant}"?` : `There are: ${ids.slice(0, 20).join(", ")}.`
    } If it posts its readings, list it under "posted".`;
  }

  function problemWith(metric: string): string | undefined {
    const [device, quantity] = splitMetric(metric);
    if (made.includes(metric) || posted.includes(device)) return undefined;
    if (items(config.controls).some(([, { id }]) => id === device)) return undefined;
    if (device === ANCHOR && isBoatConfig(config)) return undefined;
    const offer = offerIn(sources, device);
    const ours = made.filter((id) => id.startsWith(`${device}.`)).map((id) => splitMetric(id)[1]);
    if (!offer && !ours.length) return problemWithDevice(device);
    const known = [...new Set([...offer?.quantities ?? [], ...ours])];
    if (known.includes(quantity)) return undefined;
    if (offer ? offer.complete : !isOpen) return `There is no ${metric}. ${suggest(quantity, known)}`;
    const meant = slipOf(quantity, known);
    return meant && `There is no ${metric}. Did you mean "${meant}"?`;
  }

  for (const { metric, path } of referencesOf(config)) {
    const problem = problemWith(metric);
    if (problem) complain(path, problem);
  }
  for (const [i, { metric }] of items(config.derived)) {
    const offer = metric && offerIn(sources, splitMetric(metric)[0]);
    if (offer && offer.complete && offer.quantities.includes(splitMetric(metric)[1])) {
      complain(["derived", i, "metric"], `Its device already measures ${metric}. Choose another name.`);
    }
  }
  for (const key of ["battery", "ignore", "separate", "sources", "main"] as const) {
    const devices = [config.totals && config.totals[key]].flat().filter((id) => typeof id === "string");
    const problem = devices.filter((id) => id && !posted.includes(id) && !offerIn(sources, id)).map(problemWithDevice)
      .find(Boolean);
    if (problem) complain(["totals", key], problem);
  }
  const banks = sources.map((source) => "bank" in source && source.bank);
  for (const key of Object.keys((config.totals && config.totals.series) || {})) {
    if (!sources.length || banks.includes(key) || originOf(key, sources).bms === "pack") continue;
    complain(
      ["totals", "series", key],
      `No bank and no pack is called "${key}". Give a source's "bank", or a pack's id.`,
    );
  }
  for (const metric of Object.keys(config.writable ?? {}).filter(isMetricId)) {
    const problem = problemWith(metric);
    if (problem) complain(["writable", metric], problem);
  }
  const gps = config.boat && config.boat.gps;
  const gpsProblem = gps && !posted.includes(gps) && !offerIn(sources, gps) && problemWithDevice(gps);
  if (gpsProblem) complain(["boat", "gps"], gpsProblem);
  checkNotify(config, complain);

  const mayHaveGps = mayPost || isBoatConfig(config) ||
    sources.some((source) => descriptorOf(source)?.mayHaveGps);
  for (const { text, path } of config.site?.latitude === undefined && !mayHaveGps ? expressionsOf(config) : []) {
    if (nodesOf(parseExpression(text)).some((node) => "call" in node && SUN_FUNCTIONS.includes(node.call))) {
      complain(path, "The sun's place depends on the site's. Set site.latitude and site.longitude.");
    }
  }
}

function offerIn(sources: SourceConfig[], device: string): Offer | undefined {
  for (const source of sources.toSorted((a, b) => b.id.length - a.id.length)) {
    try {
      // A mistake in a source is reported there. It must not make every use of it look like one too.
      const isWhole = Object.values(source).every((value) => value !== undefined);
      const offer = offerOf(source, device);
      if (offer) return isWhole ? offer : { quantities: [], complete: false };
    } catch {
      if (device.startsWith(source.id)) return { quantities: [], complete: false };
    }
  }
}

function checkNotify({ alarms, watch, notifiers, boat, controls }: Draft, complain: Complain): void {
  const ids = items(notifiers).map(([, { id }]) => id);
  const users = [
    ...items(alarms).map(([i, rule]) => [["alarms", i], rule] as const),
    ...Object.entries(watch ?? {}).map(([name, conduct]) => [["watch", name], conduct] as const),
    ...items(controls).map(([i, control]) => [["controls", i], control] as const),
    [["boat", "anchor"], boat && boat.anchor] as const,
  ];
  for (const [path, conduct] of users) {
    const unknown = conduct && Array.isArray(conduct.notify) && conduct.notify.find((id) => id && !ids.includes(id));
    if (!unknown || ids.includes(undefined!)) continue;
    complain(
      [...path, "notify"],
      `No notifier is called "${unknown}". ${ids.length ? suggest(unknown, ids) : `Add it under "notifiers".`}`,
    );
  }
}
