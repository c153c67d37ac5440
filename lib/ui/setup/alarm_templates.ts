// Alarms that need no expression. Each is an ordinary rule in the file, and is known again by the form of its `when`.
import { SITE, splitMetric } from "../../model/reading.ts";
import type { SiteState } from "../../model/state.ts";
import type { Converter } from "../../model/units.ts";
import { deviceName } from "../labels.ts";
import { type Entry, textOf } from "./values.ts";

export interface Template {
  id: string;
  title: string;
  about: string;
  /** Why it cannot be chosen while no metric fits, and what to do. */
  whyNot: string;
  side: "<" | ">";
  /** The stored unit of each quantity that it can watch, the best first. */
  quantities: [pattern: RegExp, unit: string][];
  /** Whether it can watch a metric at all, where the quantity does not tell. */
  takes?(state: SiteState, metric: string): boolean;
  /** Whether a device is a likely choice. */
  suits(state: SiteState, device: string): boolean;
  /** Where it is raised and where it clears, in the stored unit. `now` is the metric's value. */
  levels(unit: string, now?: number): [raise: number, clear: number];
  for: string;
  severity?: string;
  words: string;
}

const isWaste = ({ metrics }: SiteState, device: string) =>
  /black|grey|gray|waste|sewage|holding/.test(`${metrics[`${device}.fluid`]?.value} ${device}`);
const SAY_WHAT = "If one sends it by MQTT, open that device and say what its topic measures.";
const TANK = {
  whyNot: `No device gives a tank's level in % yet. ${SAY_WHAT}`,
  quantities: [[/^level$/, "%"]] as Template["quantities"],
  for: "5m",
};

/** Not the cell in a sensor, nor the mains at a meter. */
function isOfBattery({ devices, metrics }: SiteState, metric: string): boolean {
  const { kind } = devices[splitMetric(metric)[0]] ?? {};
  const { value, unit } = metrics[metric];
  if (unit !== "V") return kind !== "sensor" && kind !== "tank";
  if (typeof value !== "number") return kind === "battery";
  return value <= 70 && (kind === "battery" || value >= 10);
}

export const TEMPLATES: Template[] = [{
  id: "low_battery",
  title: "Low battery",
  about: "The charge or the voltage falls too low",
  whyNot: "No device gives a battery's charge or voltage yet. A sensor's own cell does not count.",
  takes: isOfBattery,
  side: "<",
  quantities: [[/^soc$/, "%"], [/^(battery_)?voltage$/, "V"]],
  suits: ({ devices }, device) => device === SITE || devices[device]?.kind === "battery",
  levels(unit, volts = 12) {
    const blocks = volts > 42 ? 4 : volts > 32 ? 3 : volts > 18 ? 2 : 1;
    return unit === "%" ? [20, 30] : [12 * blocks, 126 * blocks / 10];
  },
  // Longer than a motor's start pulls the voltage down.
  for: "1m",
  severity: "critical",
  words: "is down to",
}, {
  id: "frost",
  title: "Frost",
  about: "A temperature nears freezing",
  whyNot: `No device gives a temperature yet. ${SAY_WHAT}`,
  side: "<",
  quantities: [[/(^|_)temperature(_\d+)?$/, "°C"]],
  suits: ({ devices }, device) => devices[device]?.kind === "sensor",
  levels: () => [3, 5],
  for: "5m",
  words: "has cooled to",
}, {
  ...TANK,
  id: "tank_low",
  title: "Tank running low",
  about: "Water or fuel is running out",
  side: "<",
  suits: (state, device) => !isWaste(state, device),
  levels: () => [15, 25],
  words: "is down to",
}, {
  ...TANK,
  id: "tank_full",
  title: "Tank nearly full",
  about: "A waste tank needs emptying",
  side: ">",
  suits: isWaste,
  levels: () => [85, 75],
  words: "has filled to",
}];

const rankOf = ({ quantities }: Template, metric: string) =>
  quantities.findIndex(([pattern]) => pattern.test(splitMetric(metric)[1]));

export function storedUnit(template: Template, metric: string): string {
  return template.quantities[rankOf(template, metric)]?.[1] ?? "";
}

/** The site's metrics that a template can watch, the likeliest first. */
export function metricsFor(template: Template, state: SiteState): string[] {
  const order = (metric: string) => {
    const [device] = splitMetric(metric);
    return (template.suits(state, device) ? 0 : 100) + 2 * rankOf(template, metric) + Number(device !== SITE);
  };
  return Object.keys(state.metrics).filter((metric) => {
    const unit = storedUnit(template, metric);
    return unit && unit === state.metrics[metric].unit && (template.takes?.(state, metric) ?? true);
  }).sort((a, b) => order(a) - order(b));
}

export interface Limits {
  template: Template;
  metric: string;
  raise: number;
  clear?: number;
}

const COMPARISON = /^\s*([a-z]\w*\.[a-z]\w*)\s*([<>])\s*(-?\d+(?:\.\d+)?)\s*$/;

/** Undefined for a rule that no template could have made. */
export function limitsOf({ when, clear }: Entry): Limits | undefined {
  const [, metric, side, raise] = COMPARISON.exec(textOf(when)) ?? [];
  const template = TEMPLATES.find((template) => template.side === side && storedUnit(template, metric));
  if (!template) return undefined;
  if (clear === undefined) return { template, metric, raise: Number(raise) };
  const [, clearMetric, clearSide, level] = COMPARISON.exec(textOf(clear)) ?? [];
  if (clearMetric !== metric || clearSide === side) return undefined;
  return { template, metric, raise: Number(raise), clear: Number(level) };
}

export function expressionsOf({ template: { side }, metric, raise, clear }: Limits): Entry {
  return {
    when: `${metric} ${side} ${raise}`,
    clear: clear === undefined ? undefined : `${metric} ${side === "<" ? ">" : "<"} ${clear}`,
  };
}

export function messageFor(template: Template, metric: string, state: SiteState): string {
  const [device] = splitMetric(metric);
  // Braces in a name would be taken for a metric.
  const name = device === SITE ? "The battery" : deviceName(state, device).replace(/[{}$]/g, "");
  return `${name} ${template.words} {${metric}}`;
}

/** What to say of a level before it is saved. It and `now` are in the stored unit. */
export function doubtAbout({ template, metric, raise }: Limits, now: unknown): string | undefined {
  if (typeof now !== "number" || Number.isNaN(raise)) return undefined;
  const farthest = { V: Math.abs(now) / 3, "°C": 60 }[storedUnit(template, metric)] ?? Infinity;
  const isFar = Math.abs(raise - now) > farthest;
  if (template.side === "<" ? now < raise : now > raise) {
    return `It is ${
      isFar ? "far " : ""
    }past this level already, so the alarm will be raised as soon as its wait is over.`;
  }
  return isFar ? "This level is so far from the present value that the alarm may never be raised." : undefined;
}

export function shownLevel(stored: number, { convert }: Converter): string {
  return String(Number(convert(stored).toFixed(2)));
}

/** NaN for text that is no number, or has another unit. Three decimals give the owner's own figure back in any unit. */
export function storedLevel(text: string, { convert, unit }: Converter): number {
  const [, figure, typedUnit] = /^(.*?)\s*(°?\s*[a-z%]?)$/is.exec(text.trim())!;
  if (!unit.toLowerCase().includes(typedUnit.replace(/\s/g, "").toLowerCase())) return NaN;
  const plain = figure.replace(",", ".").replace("−", "-");
  if (!/^-?(\d{1,6}\.?\d*|\.\d+)$/.test(plain)) return NaN;
  return Number(((Number(plain) - convert(0)) / (convert(1) - convert(0))).toFixed(3));
}
