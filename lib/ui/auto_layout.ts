// The charts and headline figures that follow from a site's devices, with no set-up.
import type { Panel, PanelMetric } from "../model/panels.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import { mainPacks } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { DAY } from "../util/duration.ts";
import { labelOf } from "./format.ts";
import { LIVE_SPAN } from "./live_site.ts";
import { CONSUMPTION_COLOUR, type Player, playersOf } from "./roles.ts";
import { acSourceFlows } from "./source_flows.ts";

/** More cannot be told apart. */
const MAX_LINES = 7;
const UNITS = { power: "W", voltage: "V", current: "A" };

const lineOf = ({ id, name, colour, dashed }: Player, quantity: string): PanelMetric => ({
  metric: `${id}.${quantity}`,
  label: name,
  colour,
  dashed,
});

function total({ metrics }: SiteState, quantity: string, label: string, colour: number): PanelMetric[] {
  return metrics[`${SITE}.${quantity}`] ? [{ metric: `${SITE}.${quantity}`, label, colour }] : [];
}

function linesIn(state: SiteState, players: Player[], quantity: keyof typeof UNITS): PanelMetric[] {
  const inUnit = (player: Player) =>
    player.quantities.filter((name) => state.metrics[`${player.id}.${name}`].unit === UNITS[quantity]);
  const main = players.filter((player) => inUnit(player).includes(quantity));
  // A GX repeats its battery.
  const lines = main.filter(({ role }) => role !== "system" || !main.some(({ role }) => role === "battery")).map((
    player,
  ) => lineOf(player, quantity));
  const others = players.filter((player) => player.role === "other" && !main.includes(player))
    .flatMap((player) =>
      inUnit(player).slice(0, 2).map((name, n) => ({
        ...lineOf(player, name),
        label: `${player.name}: ${labelOf(name)}`,
        dashed: n > 0,
      }))
    );
  return [...lines, ...others];
}

function siteLines(state: SiteState): PanelMetric[] {
  return [
    ...total(state, "production", "Production", 1),
    ...total(state, "consumption", "Consumption", CONSUMPTION_COLOUR),
    ...total(state, "battery_power", "Battery", 3),
  ];
}

/** Power, voltage and current, as far as the site has them. */
export function liveCharts(state: SiteState): Panel[] {
  // A bank's monitor draws what its packs add up to.
  const measured = state.model?.banks?.flatMap(({ packs, monitors }) => monitors.length ? packs : []) ?? [];
  const players = playersOf(state).filter(({ id }) => !measured.includes(id));
  const batteries = players.filter(({ role }) => role === "battery");
  const used = total(state, "consumption", "Loads", CONSUMPTION_COLOUR);
  // Consumption has the inverter's draw in it.
  const power = [
    ...linesIn(state, players.filter(({ role }) => !used.length || role !== "inverter"), "power"),
    ...used,
  ];
  // Every device on a bank reads the bank's voltage, so the monitors' is enough.
  const voltage =
    [linesIn(state, batteries, "voltage"), linesIn(state, players, "voltage")].find(({ length }) => length) ?? [];
  const current = linesIn(state, players, "current");
  // An all-in-one inverter's flows have no device of their own to draw them.
  const acSources = acSourceFlows(state);
  const acLines = total(state, "ac_in_power", "AC input", 7).slice(0, acSources?.length);
  const charts: [string, PanelMetric[]][] = [
    [
      "Power",
      acSources
        ? [...siteLines(state), ...acLines]
        : power.length > MAX_LINES && used.length
        ? siteLines(state)
        : power,
    ],
    ["Voltage", voltage],
    ["Current", current.length > MAX_LINES && batteries.length ? linesIn(state, batteries, "current") : current],
  ];
  return charts.filter(([, { length }]) => length).map(([title, metrics]) => ({
    type: "chart",
    title,
    metrics: metrics.slice(0, MAX_LINES),
  }));
}

export function dayChart(state: SiteState): Panel | undefined {
  const totals = siteLines(state).slice(0, 2);
  const firstNumber = Object.keys(state.metrics).find((id) =>
    typeof state.metrics[id].value === "number" && !/latitude|longitude/.test(id)
  );
  const fallback = liveCharts(state)[0] ??
    (firstNumber && { title: labelOf(splitMetric(firstNumber)[1]), metrics: [{ metric: firstNumber }] });
  const chart = totals.length === 2 ? { title: "Power", metrics: totals } : fallback;
  return chart ? { ...chart, type: "chart", span: DAY } : undefined;
}

/** The few figures that sum a site up, the headline first. */
export function headlineMetrics(state: SiteState): PanelMetric[] {
  const players = playersOf(state);
  const first = (quantity: string, label: string, ...roles: Player["role"][]): PanelMetric[] => {
    const has = ({ id }: Player) => (state.metrics[`${id}.${quantity}`]?.value ?? null) !== null;
    const player = roles.flatMap((role) => players.filter((player) => player.role === role && has(player)))[0];
    return player ? [{ metric: `${player.id}.${quantity}`, label: label || player.name }] : [];
  };
  const production = total(state, "production", "Production", 1);
  const charged = state.model && mainPacks(state.model).length ? SITE : state.model?.main;
  const figures = [
    ...production.length ? production : first("power", "", "source", "load", "other", "battery"),
    ...charged && state.metrics[`${charged}.soc`]
      ? [{ metric: `${charged}.soc`, label: "Charge" }]
      : first("soc", "Charge", "battery", "system"),
    ...first("voltage", "Battery", "battery", "system", "source", "other", "inverter"),
    ...total(state, "consumption", "Consumption", CONSUMPTION_COLOUR),
    ...first("state", "State", "source"),
    ...first("temperature", "Temperature", "battery", "source", "sensor", "other"),
    ...state.metrics[`${SITE}.mode`] ? [{ metric: `${SITE}.mode`, label: "Mode" }] : [],
  ];
  return figures.length
    ? figures.map(({ metric, label }) => ({ metric, label }))
    : Object.keys(state.metrics).filter((id) => !/latitude|longitude|^anchor\.|messages$/.test(id)).slice(0, 4).map((
      metric,
    ) => ({
      metric,
    }));
}

/** The metrics whose changes a chart marks. */
export function marksOf({ marks }: Panel, { metrics }: SiteState): string[] {
  return marks ?? Object.keys(metrics).filter((id) => id.endsWith(".mode")).slice(0, 8);
}

/** The metrics whose last ten minutes these panels draw. */
export function chartedIn(panels: Panel[], state: SiteState): string[] {
  const live = panels.filter(({ type, span = LIVE_SPAN }) => type === "chart" && span <= LIVE_SPAN);
  return [
    ...new Set(live.flatMap((panel) => [...panel.metrics.map(({ metric }) => metric), ...marksOf(panel, state)])),
  ];
}
