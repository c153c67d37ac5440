import type { UnitChoices } from "./units.ts";

export const PANEL_TYPES = ["stat", "gauge", "chart", "flow", "tanks", "forecast", "instruments", "controls"] as const;
/** The palette, by the numbers that the style sheet knows its colours by. */
export const COLOUR_NAMES = ["blue", "amber", "sky", "green", "pink", "grey", "orange", "purple"] as const;

/** A place in the palette, which suits both themes, or `#rrggbb`. */
export type Colour = number | string;

export interface PanelMetric {
  metric: string;
  label?: string;
  colour?: Colour;
  dashed?: boolean;
  /** On a stat panel: today's energy of these flows together, in place of a value. */
  today?: string[];
}

export interface Panel {
  type: typeof PANEL_TYPES[number];
  title?: string;
  /** A flow or tanks panel finds its own if there are none. */
  metrics: PanelMetric[];
  /** In twelfths of the page. */
  width?: number;
  /** How far back a chart reaches, in milliseconds. */
  span?: number;
  min?: number;
  max?: number;
  /** Metrics whose changes a live chart marks. By default every `mode`. */
  marks?: string[];
}

export interface DashboardConfig {
  units: UnitChoices;
  /** In place of the layouts that follow from the devices. */
  panels?: Panel[];
  overlay?: Panel[];
  /** The flows that the history page stacks as what was made. */
  energy?: PanelMetric[];
}
