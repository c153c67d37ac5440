// What the dashboard shows follows from the devices and their units, with no set-up.
import type { DeviceKind } from "../model/device.ts";
import { splitMetric } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";

const COLOURS = 8;
const MAX_DETAILS = 6;
const MAX_LINES = 12;

/** Quantities in the order that people look for them. The first that a device has is its headline. */
const PREFERRED: Partial<Record<DeviceKind, string[]>> = {
  battery: ["soc", "power", "voltage", "current", "time_to_go", "temperature"],
  system: ["soc", "power", "voltage", "current", "pv_power", "ac_load_power", "dc_load_power"],
  charger: ["power", "state", "voltage", "current", "array_voltage", "temperature"],
  inverter: ["ac_out_power", "state", "power", "voltage", "ac_out_voltage", "ac_in_power"],
  dc_source: ["power", "voltage", "current", "temperature"],
  tank: ["level", "volume", "capacity", "fluid"],
};
const GENERIC = ["power", "soc", "level", "voltage", "current", "temperature"];

export interface Card {
  device: string;
  /** Which of the palette's colours the device has, on its card and in every chart. */
  colour: number;
  headline?: string;
  details: string[];
}

export interface Line {
  metric: string;
  label: string;
  colour: number;
  dashed: boolean;
}

export interface ChartSpec {
  title: string;
  unit: string;
  lines: Line[];
}

function metricsByDevice(state: SiteState): Map<string, string[]> {
  return Map.groupBy(Object.keys(state.metrics), (id) => splitMetric(id)[0]);
}

export function cardsOf(state: SiteState): Card[] {
  const byDevice = metricsByDevice(state);
  return Object.entries(state.devices).map(([device, { kind }], i) => {
    const all = byDevice.get(device) ?? [];
    const preferred = (PREFERRED[kind] ?? GENERIC).map((name) => `${device}.${name}`).filter((id) => all.includes(id));
    const ranked = PREFERRED[kind] && preferred.length > 2 ? preferred : [...new Set([...preferred, ...all])];
    const [headline, ...details] = ranked;
    return { device, colour: i % COLOURS, headline, details: details.slice(0, MAX_DETAILS) };
  });
}

/** The power, voltage and current charts, each with the lines that the site has for it. */
export function chartsOf(state: SiteState): ChartSpec[] {
  const byDevice = metricsByDevice(state);
  return [["power", "W"], ["voltage", "V"], ["current", "A"]].map(([quantity, unit]) => {
    const lines = Object.entries(state.devices).flatMap(([device, { name }], i): Line[] => {
      const inUnit = (byDevice.get(device) ?? []).filter((id) => state.metrics[id].unit === unit);
      const main = `${device}.${quantity}`;
      const colour = i % COLOURS;
      if (inUnit.includes(main)) return [{ metric: main, label: name, colour, dashed: i >= COLOURS }];
      return inUnit.slice(0, 2).map((metric, n) => (
        { metric, label: `${name}: ${labelOf(splitMetric(metric)[1])}`, colour, dashed: n > 0 }
      ));
    });
    return { title: labelOf(quantity), unit, lines: lines.slice(0, MAX_LINES) };
  }).filter(({ lines }) => lines.length);
}
