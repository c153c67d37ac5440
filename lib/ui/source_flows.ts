// The sources that the flow picture and the energy bars show: those that the site's production is made of.
import { kwhOfFlow, sumOfKnown } from "../model/flows.ts";
import { SITE } from "../model/reading.ts";
import { type Meter, shownFlows, type SiteFlow } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";
import type { IconName } from "./Icon.tsx";
import { COLOURS, CONSUMPTION_COLOUR, playersOf, USUAL_COLOUR } from "./roles.ts";

export interface SourceFlow {
  name: string;
  icon: IconName;
  colour: number;
  meters: Meter[];
}

/** A site whose model has no sources, or that has no model, shows the devices that look like sources. */
export function sourceFlows(state: SiteState): SourceFlow[] {
  const { model } = state;
  const players = playersOf(state);
  if (!model?.flows.some(({ total }) => total === "production" || total === "ac_in_power")) {
    const leftOut = [...model?.ignored ?? [], ...model?.transfers ?? []];
    return players.filter(({ id, role, quantities }) =>
      role === "source" && (quantities.includes("power") || !quantities.length) && !leftOut.includes(id)
    ).map(({ id, name, icon, colour }) => (
      { name, icon, colour, meters: [{ device: id, terms: [{ metric: `${id}.power` }] }] }
    ));
  }
  const place = ({ meters }: SiteFlow) => players.findIndex(({ id }) => id === meters[0].device);
  const taken = new Set([
    CONSUMPTION_COLOUR,
    ...players.filter(({ role }) => ["source", "battery", "inverter"].includes(role)).map(({ colour }) => colour),
  ]);
  return shownFlows(model, "production").sort((a, b) => place(a) - place(b)).map((flow) => {
    const { label, sort, meters, parts } = flow;
    const player = players[place(flow)];
    const name = label ?? player?.name ?? labelOf(meters[0].device);
    // One that is no device of its own borrows the colour of a part, or takes one that is free.
    const lender = player?.role === "source"
      ? player
      : players.find(({ id, role }) => role === "source" && id === parts?.[0].device);
    const colour = lender?.colour ?? [USUAL_COLOUR[sort] ?? 1, 2, 6, 5, 0].find((colour) => !taken.has(colour)) ??
      taken.size % COLOURS;
    taken.add(colour);
    return { name, icon: sort, colour, meters };
  });
}

/** The grid and the generator, as far as they have ever been used. Undefined without an all-in-one inverter. */
export function acSourceFlows({ model }: SiteState): SourceFlow[][] | undefined {
  const flows = model?.flows.filter(({ total }) => total === "ac_in_power") ?? [];
  const areNamed = flows.length
    ? flows[0].label
    : model?.flows.some(({ label, meters }) => label && meters[0].terms[0].metric.endsWith(".array_power"));
  if (!areNamed || model!.replaced.includes("ac_in_power")) return undefined;
  return [...Map.groupBy(flows, ({ sort }) => sort).values()].filter((all) => all.some(({ unused }) => !unused))
    .map((all) =>
      all.map(({ label, sort, meters }) => ({ name: label!, icon: sort, colour: USUAL_COLOUR[sort]!, meters }))
    );
}

/** A period's kWh. Of meters that read the same, one may have been away, so the most counts. */
export function kwhOfSource(
  energy: Record<string, number> | undefined,
  { meters }: Pick<SourceFlow, "meters">,
): number | undefined {
  const all = meters.flatMap(({ device, terms }) =>
    sumOfKnown(terms.map(({ metric }) => kwhOfFlow(energy, metric))) ??
      // A charger's array is booked under its yield.
      (terms[0].metric.endsWith(".array_power") ? energy?.[`${device}.energy`] : undefined) ?? []
  );
  // An inverter's `array_power` has its micro-inverters in it, and its counter does not.
  const [{ device, terms: [{ metric }] }] = meters;
  const beside = metric.endsWith(".array_power") && energy?.[`${device}.array_energy`] !== undefined &&
    energy[`${device}.microinverter_power`];
  return all.length ? Math.max(...all) + (beside || 0) : undefined;
}

/** What the total has beyond today's sources, such as from one that has been replaced. Meters differ a little anyway. */
export function kwhOfOthers(energy: Record<string, number> | undefined, sources: SourceFlow[]): number | undefined {
  const total = energy?.[`${SITE}.production`] ?? 0;
  const rest = sources.reduce((rest, flow) => rest - (kwhOfSource(energy, flow) ?? 0), total);
  return rest > 0.1 * total + 0.1 ? rest : undefined;
}

/** A display that has not heard from its site since it started does not know which readings overlap. */
export function areSourcesUnknown({ model, link }: SiteState): boolean {
  return !model && link?.status === "offline";
}

/** A period's production, from its sources: their counters go on through a gap in the site's total. */
export function kwhProduced(state: SiteState, energy: Record<string, number> | undefined): number | undefined {
  const total = energy?.[`${SITE}.production`];
  if (areSourcesUnknown(state) || state.model?.replaced.includes("production")) return total;
  const sources = sourceFlows(state);
  const made = sumOfKnown(sources.map((flow) => kwhOfSource(energy, flow)));
  return made === undefined ? total : sumOfKnown([made, kwhOfOthers(energy, sources)]);
}
