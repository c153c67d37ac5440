import type { Panel } from "../model/panels.ts";
import { toName } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { isBoat } from "../model/vessel.ts";
import { dayChart, headlineMetrics, liveCharts } from "./auto_layout.ts";
import { deviceName } from "./labels.ts";

export const OVERLAY_PANELS = [
  "stats",
  "flow",
  "tanks",
  "chia",
  "voltage",
  "power",
  "current",
  "day",
  "forecast",
  "instruments",
];
const BY_DEFAULT = ["stats", "chia", "voltage", "power"];

/** What `?panels=` calls a panel from the config. */
export function nameOfPanel({ title, type }: Panel): string {
  return toName(title ?? type);
}

function chiaPanels(state: SiteState): Panel[] {
  return Object.keys(state.devices).filter((id) => state.devices[id].kind === "chia" && state.metrics[`${id}.state`])
    .map((id) => ({
      type: "stat",
      title: deviceName(state, id),
      metrics: ["State", "Height", "Peers"].map((label) => ({ metric: `${id}.${label.toLowerCase()}`, label })),
    }));
}

/** The panels that `chosen` names, in its order: of the `configured` ones, or else of those that the devices give. */
export function overlayPanels(
  state: SiteState,
  configured: Panel[] | undefined,
  chosen: string[] | undefined,
): Panel[] {
  if (configured) {
    return chosen?.flatMap((name) => configured.filter((panel) => nameOfPanel(panel) === name)) ?? configured;
  }
  const [charts, figures] = [liveCharts(state), headlineMetrics(state)];
  return (chosen ?? (isBoat(state) ? ["stats", "instruments"] : BY_DEFAULT)).flatMap((name): Panel[] => {
    if (name === "stats") return figures.length ? [{ type: "stat", metrics: figures }] : [];
    if (name === "chia") return chiaPanels(state);
    if (name === "flow" || name === "tanks" || name === "forecast" || name === "instruments") {
      return [{ type: name, metrics: [] }];
    }
    const chart = name === "day" ? dayChart(state) : charts.find((chart) => nameOfPanel(chart) === name);
    return chart ? [{ ...chart, width: name === "day" ? 12 : 6 }] : [];
  });
}
