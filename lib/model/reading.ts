import { InputError } from "../util/errors.ts";

/** A number, a short text such as a state, or null for "the device has none". */
export type Value = number | string | null;

/** What one device said at one moment. `time` is in Unix milliseconds. */
export interface Reading {
  device: string;
  time: number;
  values: Record<string, Value>;
}

/** An NMEA 0183 sentence that is passed on as it came, and the metrics that it carries. */
export interface Relayed {
  sentence: string;
  metrics: string[];
}

/** The device that holds a site's totals. */
export const SITE = "site";

export const MAX_NAME_LENGTH = 64;
export const MAX_TEXT_LENGTH = 256;
export const MAX_METRICS_PER_SITE = 5000;
export const MAX_SITES = 250;
/** Clocks differ a little. A reading further ahead than this would pass for the latest until its time came. */
export const MAX_AHEAD = 300_000;
/** @deprecated Import it from lib/util/duration.ts. */
export { END_OF_TIME } from "../util/duration.ts";

export const NAME_RULE =
  `lower-case letters, digits and _, starting with a letter, at most ${MAX_NAME_LENGTH} characters`;

/** Whether `text` can name a site, a device or a quantity. */
export function isName(text: string): boolean {
  return text.length <= MAX_NAME_LENGTH && /^[a-z][a-z0-9_]*$/.test(text);
}

export function isMetricId(text: string): boolean {
  const parts = text.split(".");
  return parts.length === 2 && parts.every(isName);
}

export function splitMetric(metric: string): [device: string, quantity: string] {
  const dot = metric.indexOf(".");
  return [metric.slice(0, dot), metric.slice(dot + 1)];
}

/** The closest valid name to a label that a person typed: "PV Power" gives `pv_power`. May be empty. */
export function toName(label: string): string {
  return label.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
    .replace(/[^a-z0-9_]+/g, " ").trim().replaceAll(" ", "_").replace(/^_+/, "")
    .replace(/^(?=\d)/, "n").slice(0, MAX_NAME_LENGTH);
}

/** Throws if the readings bring more than `room` metrics that are not among the `known` quantities of their device. */
export function checkNewMetrics(
  readings: Reading[],
  room: number,
  known: (device: string) => { has(quantity: string): boolean } | undefined,
): void {
  const added = new Set<string>();
  for (const { device, values } of readings) {
    const quantities = known(device);
    for (const quantity in values) {
      if (quantities?.has(quantity) || added.add(`${device}.${quantity}`).size <= room) continue;
      throw new InputError(
        `A site can have ${MAX_METRICS_PER_SITE} metrics, and ${device}.${quantity} would be one too many.`,
      );
    }
  }
}

export function isSiteId(text: string): boolean {
  return /^[a-z][a-z0-9_-]{0,63}$/.test(text);
}

export function isValue(value: unknown): value is Value {
  return Number.isFinite(value) || value === null || (typeof value === "string" && value.length <= MAX_TEXT_LENGTH);
}

export function countValues(readings: Reading[]): number {
  return readings.reduce((sum, { values }) => sum + Object.keys(values).length, 0);
}
