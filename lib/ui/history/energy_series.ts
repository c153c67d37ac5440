import { kwhOfFlow, sumOfKnown } from "../../model/flows.ts";
import type { PanelMetric } from "../../model/panels.ts";
import { SITE } from "../../model/reading.ts";
import type { SiteState } from "../../model/state.ts";
import { completed } from "../labels.ts";
import { CONSUMPTION_COLOUR, kwhOf } from "../roles.ts";
import {
  acSourceFlows,
  areSourcesUnknown,
  kwhOfOthers,
  kwhOfSource,
  kwhProduced,
  type SourceFlow,
  sourceFlows,
} from "../source_flows.ts";
import type { Today } from "../view.ts";
import type { Bars } from "./bar_chart.ts";

export type Period = Today & { from: number };

const MAX_SERIES = 7;
const GREY = 5;

/**
 * The site's flows, and beside them each `imported` metric that they leave out, since no config names its device.
 * A site without sources shows whatever has energy.
 */
export function seriesOf(
  state: SiteState,
  periods: Period[],
  configured?: PanelMetric[],
  imported: string[] = [],
): Bars["series"] {
  const series = flowSeries(state, periods, configured);
  const figures = (all: Bars["series"]) => String(all.map(({ values }) => values));
  const isInFlows = (id: string) =>
    figures(flowSeries(state, periods.map((one) => ({ ...one, energy: { ...one.energy, [id]: 0 } })), configured)) !==
      figures(flowSeries(state, periods.map((one) => ({ ...one, energy: { ...one.energy, [id]: 1e6 } })), configured));
  const total = (id: string) => periods.reduce((sum, { energy }) => sum + (energy[id] ?? 0), 0);
  const others = [
    ...series.length ? [] : [...new Set(periods.flatMap(({ energy }) => Object.keys(energy)))]
      .filter((id) => !imported.includes(id)).slice(0, MAX_SERIES),
    // The largest, in an order that keeps their colours as the range moves.
    ...imported.filter((id) => total(id) && !isInFlows(id)).sort((a, b) => total(b) - total(a)).slice(0, MAX_SERIES)
      .sort(),
  ];
  const taken = series.map(({ colour }) => ({ metric: "", label: "", colour }));
  return [
    ...series,
    ...completed(state, [...taken, ...others.map((metric) => ({ metric }))]).slice(taken.length).map((
      { metric, label, colour },
    ) => (
      { label, colour, stack: metric, values: periods.map(({ energy }) => energy[metric] ?? null) }
    )),
  ];
}

/** What was made, source on source, beside what was used. */
function flowSeries(state: SiteState, periods: Period[], configured?: PanelMetric[]): Bars["series"] {
  const of = (
    device: string,
    quantities: string[],
    label: string,
    colour: Bars["series"][0]["colour"],
    stack: string,
  ) => (
    { label, colour, stack, values: periods.map((period) => kwhOf(period, device, quantities) ?? null) }
  );
  const inflow = (label: string, colour: number, kwh: (energy: Period["energy"]) => number | undefined) => (
    { label, colour, stack: "in", values: periods.map(({ energy }) => kwh(energy) ?? null) }
  );
  const production = inflow("Production", 1, (energy) => kwhProduced(state, energy));
  const flows = areSourcesUnknown(state) && production.values.some(Boolean) ? [] : sourceFlows(state);
  const sources = flows.map((flow) => inflow(flow.name, flow.colour, (energy) => kwhOfSource(energy, flow)));
  const made = configured
    ? completed(state, configured).map(({ metric, label, colour }) => ({
      label,
      colour,
      stack: "in",
      values: periods.map(({ energy }) => kwhOfFlow(energy, metric) ?? null),
    }))
    : sources.length && sources.length < MAX_SERIES
    ? [...sources, inflow("Other", GREY, (energy) => kwhOfOthers(energy, flows))]
    : [production];
  const ofInverters = inverterSeries(state, periods);
  const exported = state.model?.flows.some(({ exports }) => exports)
    ? [{
      label: "Exported",
      colour: 2,
      stack: "out",
      values: periods.map((one) => kwhOf(one, SITE, ["ac_in_power"], "reverse") ?? null),
    }]
    : [];
  return [
    ...made,
    ...ofInverters?.filter(({ stack }) => stack === "in") ?? [of(SITE, ["ac_in_power"], "AC input", 7, "in")],
    of(SITE, ["consumption"], "Consumption", CONSUMPTION_COLOUR, "out"),
    ...ofInverters?.filter(({ stack }) => stack === "out") ?? exported,
  ]
    .filter(({ values }) => values.some(Boolean));
}

/** A site with an all-in-one inverter shows each AC source, what it exported, and its battery both ways. */
function inverterSeries(state: SiteState, periods: Period[]): Bars["series"] | undefined {
  const groups = acSourceFlows(state);
  if (!groups) return undefined;
  const bars = (label: string, colour: number, stack: string, kwh: (period: Period) => number | undefined) => (
    { label, colour, stack, values: periods.map((period) => kwh(period) ?? null) }
  );
  const drawn = (group: SourceFlow[], { energy }: Period) => sumOfKnown(group.map((flow) => kwhOfSource(energy, flow)));
  // Before today's meters were there, only the total tells.
  const unexplained = (period: Period) => {
    const total = kwhOf(period, SITE, ["ac_in_power"]);
    return total && Math.max(0, groups.reduce((rest, group) => rest - (drawn(group, period) ?? 0), total));
  };
  const grid = groups.find(([{ icon }]) => icon === "shore");
  const exported = (period: Period) =>
    sumOfKnown((grid ?? []).flatMap(({ meters: [{ device, terms }] }) => [
      kwhOf(period, device, ["exported_energy", "exported_energy_today"]),
      period.reverse[terms[0].metric],
    ])) ?? (grid && kwhOf(period, SITE, ["ac_in_power"], "reverse"));
  return [
    ...groups.map((group, i) =>
      bars(
        group[0].name,
        group[0].colour,
        "in",
        (period) => drawn(group, period) ?? (i ? undefined : unexplained(period)),
      )
    ),
    bars("From battery", 3, "in", (period) => kwhOf(period, SITE, ["battery_power"], "reverse")),
    bars("To battery", 2, "out", (period) => kwhOf(period, SITE, ["battery_power"])),
    bars("Exported", 0, "out", exported),
  ];
}
