// The sources that the flow picture and the energy bars show: those that the site's production is made of.
import { kwhOfFlow, sumOfKnown } from "../model/flows.ts";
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

/** A period's kWh. Of meters that read the same, one may have been away, so the most counts. */
export function kwhOfSource(energy: Record<string, number> | undefined, { meters }: SourceFlow): number | undefined {
  const all = meters.flatMap(({ device, terms }) =>
    sumOfKnown(terms.map(({ metric }) => kwhOfFlow(energy, metric))) ??
      // A charger's array is booked under its yield.
      (terms[0].metric.endsWith(".array_power") ? energy?.[`${device}.energy`] : undefined) ?? []
  );
  return all.length ? Math.max(...all) : undefined;
}
