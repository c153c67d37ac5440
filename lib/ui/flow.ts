// What the power-flow picture shows: only what the site has.
import type { Colour, PanelMetric } from "../model/panels.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";
import type { IconName } from "./Icon.tsx";
import { CONSUMPTION_COLOUR, FLOW_QUANTITIES, kwhOf, type Player, playersOf } from "./roles.ts";
import type { Today } from "./view.ts";

export interface FlowNode {
  label: string;
  icon: IconName;
  colour: Colour;
  /** Their sum is its power: out of a source, and into a battery or a load. */
  metrics: string[];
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

function nodeOf(group: Player[], today?: Today): FlowNode {
  const [{ name, icon, colour }] = group;
  const days = group.flatMap(({ id }) => kwhOf(today, id, FLOW_QUANTITIES) ?? []);
  return {
    label: group.length > 1 ? `${labelOf(icon)} × ${group.length}` : name,
    icon,
    colour,
    metrics: group.map(({ id }) => `${id}.power`),
    kwh: days.length ? days.reduce((sum, kwh) => sum + kwh) : undefined,
  };
}

/** An inverter's AC input is drawn only once it has been seen in use, so a site without one is not asked for one. */
function acInput(state: SiteState, sources: Player[], today?: Today): FlowNode[] {
  const metric = `${SITE}.ac_in_power`;
  const kwh = kwhOf(today, SITE, ["ac_in_power"]);
  const isLive = Object.entries(state.metrics).some(([id, { value }]) =>
    id.endsWith(".ac_in_voltage") && Number(value) > 50
  );
  const isMetered = sources.some(({ kind, icon }) =>
    kind !== "charger" && kind !== "dc_source" && ["shore", "generator"].includes(icon)
  );
  if (!state.metrics[metric] || isMetered || !(isLive || kwh || state.metrics[metric].value)) return [];
  const source = Object.entries(state.metrics).find(([id]) => id.endsWith(".ac_source"))?.[1].value;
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
  const makers = players.filter(({ role, quantities }) =>
    role === "source" && (quantities.includes("power") || !quantities.length)
  );
  const groups = makers.length > MAX_SOURCES
    ? [...Map.groupBy(makers, ({ icon }) => icon).values()]
    : makers.map((player) => [player]);
  const ofSite = (quantity: string, label: string, icon: IconName, colour: number): FlowNode[] =>
    has(`${SITE}.${quantity}`) ? [{ label, icon, colour, metrics: [`${SITE}.${quantity}`] }] : [];
  const ofDevice = (role: Player["role"], quantity: string, icon: IconName): FlowNode[] =>
    players.filter((player) => player.role === role && has(`${player.id}.${quantity}`))
      .map(({ id, name, colour }) => ({ label: name, icon, colour, metrics: [`${id}.${quantity}`] }));
  const or = (...choices: FlowNode[][]) => choices.find(({ length }) => length)?.slice(0, 2) ?? [];
  return {
    sources: [
      ...groups.length ? groups.map((group) => nodeOf(group, today)) : ofSite("production", "Production", "charger", 1),
      ...acInput(state, makers, today),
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
