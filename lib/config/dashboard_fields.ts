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
});

const looks = {
  label: field.text(60).optional(),
  colour: colour.optional(),
  color: colour.optional(),
  dashed: field.boolean.optional(),
};
const eitherSpelling = <T extends { colour?: Colour; color?: Colour }>({ color, ...entry }: T) => ({
  ...entry,
  colour: entry.colour ?? color,
});
const described = field.lazy(() => field.group({ metric: metricField, ...looks }).transform(eitherSpelling));
const ofToday = field.lazy(() =>
  field.group({
    today: field.oneOrList(metricField, 12).refine(({ length }) => length, "List at least one metric."),
    ...looks,
  }).transform(eitherSpelling)
    .transform((entry) => ({ ...entry, metric: entry.today[0] }))
);
const metric = field.oneOf<PanelMetric>((input) =>
  typeof input === "object" && input
    ? "today" in input ? ofToday : described
    : metricField.transform((metric) => ({ metric }))
);

const panel: field.Field<Panel> = field.lazy(() =>
  field.crossChecked(
    field.group({
      type: field.choice("type of panel", PANEL_TYPES),
      title: field.text(60).optional(),
      metrics: field.oneOrList(metric, 12).optional(),
      width: field.integer(1, 12).optional(),
      span: field.duration(MINUTE, 366 * DAY).optional(),
      min: field.number().optional(),
      max: field.number().optional(),
      marks: field.oneOrList(metricField, 4).optional(),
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

const panels = field.list(panel, 40).optional();

export const dashboardSchema: field.Field<DashboardConfig> = field.group({
  units: unitsField.optional(),
  panels,
  overlay: panels,
  energy: field.oneOrList(metric, 7).optional(),
})
  .transform((config) => ({ ...config, units: config.units ?? {} }));
