import { kwhOfFlow } from "../../model/flows.ts";
import type { PanelMetric } from "../../model/panels.ts";
import { SITE, splitMetric } from "../../model/reading.ts";
import type { SiteState } from "../../model/state.ts";
import { completed } from "../labels.ts";
import { CONSUMPTION_COLOUR, kwhOf } from "../roles.ts";
import { kwhOfSource, sourceFlows } from "../source_flows.ts";
import type { Today } from "../view.ts";
import type { Bars } from "./bar_chart.ts";

export type Period = Today & { from: number };

const MAX_SERIES = 7;
const GREY = 5;

/** What was made, source on source, beside what was used. A site without sources shows whatever has energy. */
export function seriesOf(state: SiteState, periods: Period[], configured?: PanelMetric[]): Bars["series"] {
  const of = (
    device: string,
    quantities: string[],
    label: string,
    colour: Bars["series"][0]["colour"],
    stack: string,
  ) => (
    { label, colour, stack, values: periods.map((period) => kwhOf(period, device, quantities) ?? null) }
  );
  const production = of(SITE, ["production"], "Production", 1, "in");
  // A display that has not heard from its site since it started does not know which readings overlap.
  const isUnknown = !state.model && state.link?.status === "offline" && production.values.some(Boolean);
  const sources = (isUnknown ? [] : sourceFlows(state)).map((flow) => ({
    label: flow.name,
    colour: flow.colour,
    stack: "in",
    values: periods.map(({ energy }) => kwhOfSource(energy, flow) ?? null),
  }));
  const made = configured
    ? completed(state, configured).map(({ metric, label, colour }) => ({
      label,
      colour,
      stack: "in",
      values: periods.map(({ energy }) => kwhOfFlow(energy, metric) ?? null),
    }))
    : sources.length && sources.length < MAX_SERIES
    ? [...sources, restOf(sources, periods)]
    : [production];
  const series = [
    ...made,
    of(SITE, ["ac_in_power"], "AC input", 7, "in"),
    of(SITE, ["consumption"], "Consumption", CONSUMPTION_COLOUR, "out"),
  ]
    .filter(({ values }) => values.some(Boolean));
  if (series.length) return series;
  const metrics = [...new Set(periods.flatMap(({ energy }) => Object.keys(energy)))].slice(0, MAX_SERIES).map((
    metric,
  ) => ({ metric }));
  return completed(state, metrics).map(({ metric, label, colour }) =>
    of(splitMetric(metric)[0], [splitMetric(metric)[1]], label, colour, metric)
  );
}

/** What the total has beyond today's sources, such as from one that has been replaced. Meters differ a little anyway. */
function restOf(sources: Bars["series"], periods: Period[]): Bars["series"][0] {
  const values = periods.map((period, i) => {
    const total = kwhOf(period, SITE, ["production"]) ?? 0;
    const rest = sources.reduce((rest, { values }) => rest - (values[i] ?? 0), total);
    return rest > 0.1 * total + 0.1 ? rest : null;
  });
  return { label: "Other", colour: GREY, stack: "in", values };
}
