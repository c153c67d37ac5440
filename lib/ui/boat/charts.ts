import type { Panel } from "../../model/panels.ts";
import type { SiteState } from "../../model/state.ts";
import { Instruments } from "../../model/vessel.ts";

const CHARTS: Record<string, [quantity: string, label: string, colour: number][]> = {
  Wind: [["wind_speed_apparent", "Apparent", 0], ["wind_speed_true", "True", 6]],
  Speed: [["speed_through_water", "Through water", 0], ["speed_over_ground", "Over ground", 6]],
  Depth: [["depth", "Below sounder", 2]],
};

/** Wind, speed and depth, as far as the boat has them. */
export function seaCharts(state: SiteState): Panel[] {
  const instruments = new Instruments(state);
  return Object.entries(CHARTS).flatMap(([title, lines]) => {
    const metrics = lines.flatMap(([quantity, label, colour]) => {
      const metric = instruments.metricOf(quantity);
      return metric ? [{ metric, label, colour }] : [];
    });
    return metrics.length ? [{ type: "chart", title, metrics }] : [];
  });
}
