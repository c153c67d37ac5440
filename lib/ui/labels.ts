import type { PanelMetric } from "../model/panels.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";
import { CONSUMPTION_COLOUR, playersOf } from "./roles.ts";

const TOTAL_COLOURS: Record<string, number> = {
  "site.production": 1,
  "site.consumption": CONSUMPTION_COLOUR,
  "site.battery_power": 3,
  "site.soc": 3,
};

export function deviceName({ devices }: SiteState, device: string): string {
  return devices[device] && devices[device].name !== device ? devices[device].name : labelOf(device);
}

/** "House: voltage". */
export function metricLabel(state: SiteState, id: string): string {
  const [device, quantity] = splitMetric(id);
  const label = labelOf(quantity);
  return device === SITE
    ? label
    : `${deviceName(state, device)}: ${/^.[a-z]/.test(label) ? label.toLowerCase() : label}`;
}

/** Gives each a label and a colour where the config has not: the one that it has on the dashboard, if that is free. */
export function completed(state: SiteState, metrics: PanelMetric[]): Required<Omit<PanelMetric, "today">>[] {
  const players = metrics.some(({ colour }) => colour === undefined) ? playersOf(state) : [];
  const taken = new Set(metrics.map(({ colour }) => colour));
  return metrics.map(({ metric, label, colour, dashed }, i) => {
    const usual = TOTAL_COLOURS[metric] ?? players.find(({ id }) => id === splitMetric(metric)[0])?.colour;
    const free = colour ?? [usual, 0, 1, 3, 4, 6, 7, 2, 5].find((choice) => choice !== undefined && !taken.has(choice));
    taken.add(free);
    return {
      metric,
      label: label ?? metricLabel(state, metric),
      colour: free ?? i % 8,
      dashed: dashed ?? free === undefined,
    };
  });
}
