// What the power-flow picture shows: only what the site has.
import { sumOfKnown } from "../model/flows.ts";
import type { Colour, PanelMetric } from "../model/panels.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import { type Power, powerOfFlow } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";
import type { IconName } from "./Icon.tsx";
import { CONSUMPTION_COLOUR, FLOW_QUANTITIES, kwhOf, type Player, playersOf } from "./roles.ts";
import { acSourceFlows, kwhOfSource, type SourceFlow, sourceFlows } from "./source_flows.ts";
import type { Today } from "./view.ts";

export interface FlowNode {
  label: string;
  icon: IconName;
  colour: Colour;
  /** Their sum is its power: out of a source, and into a battery or a load. */
  metrics: string[];
  /** Those of the site's model that it stands for. They outrank `metrics`. */
  flows?: SourceFlow[];
  kwh?: number;
}

export interface Flow {
  sources: FlowNode[];
  sinks: FlowNode[];
}

const MAX_SOURCES = 4;

/** Null if any part has no value; `old` if any is stale. */
export function powerOf({ metrics }: SiteState, ids: string[]): { watts: number | null; old: boolean } {
  const parts = ids.map((id) => metrics[id]);
  const known = parts.length > 0 && parts.every((part) => typeof part?.value === "number");
  const watts = known
    ? parts.reduce((sum, { value, unit }) => sum + Number(value) * (unit === "kW" ? 1000 : 1), 0)
    : null;
  return { watts, old: parts.some((part) => part?.stale) };
}

export function powerOfNode(state: SiteState, { metrics, flows }: FlowNode): Power {
  if (!flows) return powerOf(state, metrics);
  const parts = flows.map((flow) => powerOfFlow(state, flow));
  const watts = parts.some(({ watts }) => watts === null) ? null : parts.reduce((sum, { watts }) => sum + watts!, 0);
  return { watts, old: parts.some(({ old }) => old) };
}

function nodeOf(group: SourceFlow[], today?: Today): FlowNode {
  const [{ name, icon, colour }] = group;
  return {
    label: group.length > 1 ? `${labelOf(icon)} × ${group.length}` : name,
    icon,
    colour,
    metrics: group.flatMap(({ meters }) => meters[0].terms.filter(({ times }) => !times).map(({ metric }) => metric)),
    flows: group,
    kwh: sumOfKnown(group.map((flow) => kwhOfSource(today?.energy, flow))),
  };
}

/** An inverter's AC input is drawn only once it has been seen in use, so a site without one is not asked for one. */
function acInput(state: SiteState, sources: SourceFlow[], today?: Today): FlowNode[] {
  const metric = `${SITE}.ac_in_power`;
  const kwh = kwhOf(today, SITE, ["ac_in_power"]);
  const isLive = Object.entries(state.metrics).some(([id, { value }]) =>
    id.endsWith(".ac_in_voltage") && Number(value) > 50
  );
  const counted = state.model?.flows.filter(({ total }) => total === "ac_in_power");
  const isMetered = !counted &&
    sources.some(({ meters: [{ device }], icon }) =>
      !["charger", "dc_source"].includes(state.devices[device].kind) && ["shore", "generator"].includes(icon)
    );
  if (!state.metrics[metric] || isMetered || !(isLive || kwh || state.metrics[metric].value)) return [];
  const source = counted?.length && counted.every(({ sort }) => sort === "generator")
    ? "generator"
    : Object.entries(state.metrics).find(([id]) => id.endsWith(".ac_source"))?.[1].value;
  const label = source === "generator" || source === "shore" || source === "grid" ? labelOf(source) : "AC input";
  return [{ label, icon: source === "generator" ? "generator" : "shore", colour: 7, metrics: [metric], kwh }];
}

/** With `chosen` metrics, those alone: each is a source unless its device is a battery, an inverter or a load. */
export function flowOf(state: SiteState, today?: Today, chosen: PanelMetric[] = []): Flow {
  const players = playersOf(state);
  if (chosen.length) {
    const nodes = chosen.map(({ metric, label, colour }): FlowNode => {
      const [device, quantity] = splitMetric(metric);
      const player = players.find(({ id }) => id === device && id !== SITE);
      const isLoad = /consumption|load|ac_out/.test(quantity) || player?.role === "load";
      const icon = isLoad ? "load" : quantity === "battery_power" ? "battery" : player?.icon ?? "charger";
      const kwh = icon === "battery"
        ? undefined
        : kwhOf(today, device, quantity === "power" ? FLOW_QUANTITIES : [quantity]);
      return {
        label: label ?? player?.name ?? labelOf(quantity),
        icon,
        colour: colour ?? player?.colour ?? 5,
        metrics: [metric],
        kwh,
      };
    });
    const isSink = ({ icon }: FlowNode) => icon === "load" || icon === "battery";
    return { sources: nodes.filter((node) => !isSink(node)), sinks: nodes.filter(isSink) };
  }

  const has = (metric: string) => Boolean(state.metrics[metric]);
  const makers = sourceFlows(state);
  const groups = makers.length > MAX_SOURCES
    ? [...Map.groupBy(makers, ({ icon }) => icon).values()]
    : makers.map((flow) => [flow]);
  const ofSite = (quantity: string, label: string, icon: IconName, colour: number): FlowNode[] =>
    has(`${SITE}.${quantity}`) ? [{ label, icon, colour, metrics: [`${SITE}.${quantity}`] }] : [];
  const ofDevice = (role: Player["role"], quantity: string, icon: IconName): FlowNode[] =>
    players.filter((player) => player.role === role && has(`${player.id}.${quantity}`))
      .filter(({ id }) => !state.model?.ignored.includes(id))
      .map(({ id, name, colour }) => ({ label: name, icon, colour, metrics: [`${id}.${quantity}`] }));
  const or = (...choices: FlowNode[][]) => choices.find(({ length }) => length)?.slice(0, 2) ?? [];
  return {
    sources: [
      ...groups.length ? groups.map((group) => nodeOf(group, today)) : ofSite("production", "Production", "charger", 1),
      ...acSourceFlows(state)?.map((group) => ({ ...nodeOf(group, today), label: group[0].name })) ??
        acInput(state, makers, today),
    ],
    sinks: [
      ...or(ofSite("consumption", "Loads", "load", CONSUMPTION_COLOUR), [
        ...ofDevice("inverter", "ac_out_power", "load"),
        ...ofDevice("load", "power", "load"),
      ]),
      ...or(ofSite("battery_power", "Battery", "battery", 3), ofDevice("battery", "power", "battery")),
    ],
  };
}
