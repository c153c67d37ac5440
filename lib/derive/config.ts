import * as field from "../fields/fields.ts";
import { isPosition } from "../model/quantities.ts";
import { isMetricId, toName } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { metricsIn, parseExpression } from "./syntax.ts";

export interface DerivedConfig {
  metric: string;
  expr: string;
  unit?: string;
  decimals?: number;
  /** Pairs of the expression's value and the metric's, by rising value. */
  table?: [number, number][];
}

const AC_INPUTS = ["grid", "shore", "generator"] as const;
const PORT_USES = ["generator", "solar", "load"] as const;

export interface TotalsConfig {
  /** The monitors whose power adds up to the site's battery. By default they are worked out. */
  battery?: string[];
  /** Devices that measure a flow which another measures too. */
  ignore?: string[];
  /** Devices of which none measures what another does. */
  separate?: string[];
  /** Devices whose power comes into the site, whatever their kind or their input. */
  sources?: string[];
  /** The monitor whose charge is the site's. By default it is learnt. */
  main?: string;
  /** The owner knows that a source has no meter. */
  unmeasured?: boolean;
  /** Of the main battery, in Ah. */
  capacity?: number;
  /** By a bank's name, or the id of any pack in it: how many of its packs are in series. */
  series?: Record<string, number>;
  /** What is on the AC input of the all-in-one inverters. */
  ac_input?: typeof AC_INPUTS[number];
  /** What their generator port is used for. */
  generator_port?: typeof PORT_USES[number];
}

export const expressionField: field.Field<string> = field.scalar(
  "an expression, such as house.voltage < 11.8",
  (text) => {
    parseExpression(text);
    return text;
  },
);

export const metricField: field.Field<string> = field.scalar("a metric, such as site.power", (text) => {
  if (isMetricId(text)) return text;
  const parts = text.split(".").map(toName);
  throw new InputError(
    `${quoted(text)} is not a metric. Write device.quantity, as in "${
      parts.length === 2 ? parts.join(".") : `site.${toName(text)}`
    }".`,
  );
}, { pattern: /^[a-z][a-z0-9_]*\.[a-z][a-z0-9_]*$/ });

const readPoint = (key: string) => {
  if (!key.trim() || !Number.isFinite(Number(key))) {
    throw new InputError(`${quoted(key)} is not a number. Write each point as 50: 120.`);
  }
};

const table = field.crossChecked(field.named(readPoint, field.number(), 200), (points, complain) => {
  const count = new Set(Object.keys(points).map(Number)).size;
  if (count < 2 || count < Object.keys(points).length) {
    complain([], "A table needs two or more different points, as in { 0: 0, 100: 250 }.");
  }
}).transform((points) =>
  Object.entries(points).map(([from, to]): [number, number] => [Number(from), to]).sort(([a], [b]) => a - b)
);

const one = field.lazy(() =>
  field.crossChecked(
    field.group({
      metric: field.described(
        metricField,
        "Metric",
        "Its name, as device.quantity. The device may be a real one, or a name of your own.",
      ),
      expr: field.described(expressionField, "Expression", "How it is worked out, such as wind.power + solar.power."),
      unit: field.optional(field.unit, "Unit", "By default it is what the name implies. W and kWh get energy totals."),
      decimals: field.optional(field.integer(0, 12), "Decimals", "Rounds the result to this many."),
      table: field.optional(
        table,
        "Calibration",
        "Points from the expression's value to the metric's, such as { 0: 0, 100: 250 }, joined by straight lines.",
      ),
    }),
    ({ metric, expr }, complain) => {
      const position = expr && metricsIn(expr).find(isPosition);
      if (metric && position && !isPosition(metric)) {
        complain(
          ["metric"],
          `It is made from ${position}, which visitors must not learn. Put "position" in its name, and only the owner sees it.`,
        );
      }
    },
  )
);

export const derivedSchema: field.Field<DerivedConfig[]> = field.described(
  field.crossChecked(field.list(one, 500), (all, complain) => {
    all.forEach((derived, i) => {
      if (derived?.metric && all.findIndex((other) => other?.metric === derived.metric) < i) {
        complain([i, "metric"], `${derived.metric} is already derived above. Remove one.`);
      }
    });
    const { cycle } = inOrder(all.filter((derived) => derived?.metric && derived.expr));
    if (cycle) {
      complain(
        [all.findIndex((derived) => derived?.metric === cycle[0]), "expr"],
        `This depends on itself, in a cycle: ${cycle.join(" → ")}.`,
      );
    }
  }),
  "Derived metrics",
  "Metrics of your own, which are worked out from others once a second.",
);

export const totalsSchema: field.Field<TotalsConfig | false> = field.described(
  field.lazy(() =>
    field.orOff(field.group({
      battery: field.optional(
        field.oneOrList(field.name, 50),
        "Battery monitors",
        "Exactly the monitors whose power adds up to the battery's.",
      ),
      ignore: field.optional(
        field.oneOrList(field.name, 250),
        "Ignore",
        "Devices that measure what another does, and are left out.",
      ),
      separate: field.optional(
        field.oneOrList(field.name, 250),
        "Separate",
        "Devices of which none measures what another does.",
      ),
      sources: field.optional(
        field.oneOrList(field.name, 250),
        "Sources",
        "Devices whose power comes into the site, whatever their kind.",
      ),
      main: field.optional(
        field.name,
        "Main battery",
        "The monitor whose charge is the site's. By default Skerry learns it.",
      ),
      unmeasured: field.optional(
        field.boolean,
        "Unmeasured source",
        "Says that a source has no meter, so the battery may take more than comes in.",
        false,
      ),
      capacity: field.optional(
        field.number(1, 1e6),
        "Capacity",
        "The main battery's Ah, for a monitor that does not tell its consumed charge.",
      ),
      series: field.optional(
        field.byName(field.integer(1, 32), 50),
        "Packs in series",
        "By a bank's name, or the id of a pack in it: how many packs are in series. With 1, all are in parallel.",
      ),
      ac_input: field.optional(
        field.choice("AC source", AC_INPUTS),
        "AC input",
        "What is on an all-in-one inverter's AC input, which it cannot tell itself.",
      ),
      generator_port: field.optional(
        field.choice("use", PORT_USES),
        "Generator port",
        "What an all-in-one inverter's generator port is used for.",
        "generator",
      ),
    }))
  ),
  "Totals",
  "Corrects what the site's production, consumption and battery are made of. With false there are no totals.",
);

/** Sorted so that each comes after those that it reads. `cycle` is the first ring of metrics that need each other. */
export function inOrder(all: DerivedConfig[]): { sorted: DerivedConfig[]; cycle?: string[] } {
  const byMetric = new Map(all.map((derived) => [derived.metric, derived]));
  const sorted = new Set<DerivedConfig>();
  let cycle: string[] | undefined;
  function visit(metric: string, path: string[]): void {
    const derived = byMetric.get(metric);
    if (!derived || sorted.has(derived) || cycle) return;
    if (path.includes(metric)) return void (cycle = [...path.slice(path.indexOf(metric)), metric]);
    for (const input of metricsIn(derived.expr)) visit(input, [...path, metric]);
    sorted.add(derived);
  }
  for (const { metric } of all) visit(metric, []);
  return { sorted: [...sorted], cycle };
}
