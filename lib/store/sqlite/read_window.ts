import { concat, type Series, slice } from "../series.ts";
import type { Window } from "../store.ts";
import type { Metric } from "./catalog.ts";
import { inLastUnit } from "./eras.ts";
import { HOUR_SECONDS, hourOf } from "./keys.ts";
import type { Reader } from "./reader.ts";

const WINDOW_VALUES = 10_000;
const WINDOW_HOURS = 200;

/** Whole hours of raw values from `from` on, until there are enough to be worth sending. */
export function readWindow(
  reader: Reader,
  metrics: (Metric | undefined)[],
  from: number,
  to: number,
  unconverted = false,
): Window {
  const devices = [...new Set(metrics.flatMap((metric) => metric?.device ?? []))];
  const nextHour = (hour: number) => Math.min(...devices.map((device) => reader.nextHour(device, hour) ?? Infinity));
  const parts = metrics.map((): Series[] => []);
  let hour = nextHour(hourOf(from));
  for (let values = 0, hours = 0; hour * HOUR_SECONDS < to && values < WINDOW_VALUES && hours < WINDOW_HOURS; hours++) {
    metrics.forEach((metric, i) => {
      if (!metric) return;
      const part = slice(reader.hour(metric, hour), from, to);
      parts[i].push(unconverted ? part : inLastUnit(metric, part));
      values += part.seconds.length;
    });
    hour = nextHour(hour + 1);
  }
  return { series: parts.map(concat), next: hour * HOUR_SECONDS < to ? hour * HOUR_SECONDS : undefined };
}
