import { metricField } from "../derive/config.ts";
import {
  type Colour,
  COLOUR_NAMES,
  type DashboardConfig,
  type Panel,
  PANEL_TYPES,
  type PanelMetric,
} from "../model/panels.ts";
import { DAY, MINUTE } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import * as field from "../fields/fields.ts";
import { unitsField } from "../fields/unit_fields.ts";

const colour = field.scalar(`a colour such as blue, or "#22d3ee" in quotes`, (text) => {
  const name = field.findChoice(text.replace(/gray/i, "grey"), COLOUR_NAMES);
  const digits = /^#?([0-9a-f]{3}|[0-9a-f]{6})$/i.exec(text)?.[1];
  if (name || digits) return name ? COLOUR_NAMES.indexOf(name) : `#${digits}`;
  throw new InputError(`${quoted(text)} is not a colour. Use "#22d3ee", or one of: ${COLOUR_NAMES.join(", ")}.`);
}, { choices: COLOUR_NAMES, pattern: /^(gray|#?([0-9a-f]{3}|[0-9a-f]{6}))$/i, digits: true });

const looks = {
  label: field.optional(field.text(60), "Label", "What the panel calls it."),
  colour: field.optional(colour, "Colour", `A named colour, which suits both themes, or "#rrggbb" in quotes.`),
  color: field.optional(colour, "Color", `Another spelling of "colour".`),
  dashed: field.optional(field.boolean, "Dashed", "Draws its line dashed.", false),
};
const eitherSpelling = <T extends { colour?: Colour; color?: Colour }>({ color, ...entry }: T) => ({
  ...entry,
  colour: entry.colour ?? color,
});
const described = field.lazy(() =>
  field.group({ metric: field.described(metricField, "Metric", "The metric to show, as device.quantity."), ...looks })
    .transform(eitherSpelling)
);
const ofToday = field.lazy(() =>
  field.group({
    today: field.described(
      field.oneOrList(metricField, 12).refine(({ length }) => length, "List at least one metric."),
      "Today's energy",
      "On a stat panel: shows today's energy of these power metrics together.",
    ),
    ...looks,
  }).transform(eitherSpelling)
    .transform((entry) => ({ ...entry, metric: entry.today[0] }))
);
const metric = field.oneOf<PanelMetric>(
  (input) =>
    typeof input === "object" && input
      ? "today" in input ? ofToday : described
      : metricField.transform((metric) => ({ metric })),
  () => [metricField, described, ofToday],
);

const panel: field.Field<Panel> = field.lazy(() =>
  field.crossChecked(
    field.group({
      type: field.described(field.choice("type of panel", PANEL_TYPES), "Type", "What the panel shows."),
      title: field.optional(field.text(60), "Title", "Its heading."),
      metrics: field.optional(
        field.oneOrList(metric, 12),
        "Metrics",
        "What it shows. A stat's first is its headline. A flow or tanks panel finds its own if none is given.",
      ),
      width: field.optional(field.integer(1, 12), "Width", "In twelfths of the page. On a phone the panels stack."),
      span: field.optional(
        field.duration(MINUTE, 366 * DAY),
        "Span",
        "How far back a chart reaches. Up to 10m it is live, and beyond that it draws means.",
        "10m",
      ),
      min: field.optional(
        field.number(),
        "Lowest value",
        "The low end of a gauge or of a chart's axis, in the stored unit.",
      ),
      max: field.optional(
        field.number(),
        "Highest value",
        "The high end of a gauge or of a chart's axis, in the stored unit.",
      ),
      marks: field.optional(
        field.oneOrList(metricField, 4),
        "Marks",
        "Metrics whose changes a live chart marks. By default it marks every mode.",
      ),
    }),
    ({ type, metrics, min, max, span }, complain) => {
      if (["stat", "gauge", "chart"].includes(type) && !metrics?.length) {
        complain(["metrics"], `A ${type} panel needs its metrics. List them.`);
      }
      if (type && type !== "stat" && Array.isArray(metrics) && metrics.some((entry) => entry?.today)) {
        complain(["metrics"], `"today" is for stat panels only.`);
      }
      if (min !== undefined && max !== undefined && min >= max) {
        complain(["min"], `This is not below "max". Swap them.`);
      }
      if (span && type && type !== "chart") complain(["span"], "This is for charts only. Remove it.");
    },
  ).transform((panel) => ({ ...panel, metrics: panel.metrics ?? [] }))
);

const panels = field.list(panel, 40);

export const dashboardSchema: field.Field<DashboardConfig> = field.described(
  field.group({
    units: field.optional(
      unitsField,
      "Units",
      "The units that pages show: a preset, or a group. By default they are metric, or nautical on a boat.",
    ),
    panels: field.optional(panels, "Panels", "Replaces the layout of the dashboard."),
    overlay: field.optional(panels, "Overlay", "Replaces the layout of the video overlay."),
    energy: field.optional(
      field.oneOrList(metric, 7),
      "Energy bars",
      "The power metrics that the history page stacks as what was made.",
    ),
  })
    .transform((config) => ({ ...config, units: config.units ?? {} })),
  "Dashboard",
  "Units and layouts. By default the layout follows from the devices.",
);
