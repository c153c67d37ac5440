// A value is stored as it was read, in the unit of its time. Rollups and the ledger are in the metric's first unit, so
// that a change of unit rewrites nothing, and queries answer in its last.
import type { QuantityInfo } from "../../model/device.ts";
import { unitConverter } from "../../model/unit_scales.ts";
import type { Series } from "../series.ts";

/** A stretch in which a metric had one unit and scale. It lasts up to Unix second `until`, excluded. */
export type Era = NonNullable<QuantityInfo["earlier"]>[number];

export interface UnitHistory {
  info: QuantityInfo;
  /** The units that it had before the one in `info`, oldest first. */
  eras: Era[];
  /** The last unit that it had, while its source gives none. */
  lapsedUnit?: string;
}

export function lastUnit({ info, lapsedUnit }: UnitHistory): string {
  return info.unit || lapsedUnit || "";
}

export function firstUnit(metric: UnitHistory): string {
  return metric.eras[0]?.unit ?? lastUnit(metric);
}

export function unitAt(metric: UnitHistory, second: number): string {
  return metric.eras.find(({ until }) => second < until)?.unit ?? lastUnit(metric);
}

/** A unit that Skerry does not know is only a label, and its values stay as they are. */
export function converting(from: string, to: string): (value: number) => number {
  return unitConverter(from, to) ?? ((value) => value);
}

function converted(
  metric: UnitHistory,
  series: Series,
  converterFor: (unit: string) => (value: number) => number,
): Series {
  const { eras } = metric;
  const converters = [...eras.map(({ unit }) => unit), lastUnit(metric)].map(converterFor);
  let era = 0;
  const values = series.values.map((value, i) => {
    while (series.seconds[i] >= eras[era]?.until) era++;
    return typeof value === "number" ? converters[era](value) : value;
  });
  return { seconds: series.seconds, values };
}

/** Stored values, all in one unit. */
export function inUnit(metric: UnitHistory, series: Series, unit: string): Series {
  if (!metric.eras.length && unit === lastUnit(metric)) return series;
  return converted(metric, series, (stored) => converting(stored, unit));
}

export function inFirstUnit(metric: UnitHistory, series: Series): Series {
  return inUnit(metric, series, firstUnit(metric));
}

export function inLastUnit(metric: UnitHistory, series: Series): Series {
  return inUnit(metric, series, lastUnit(metric));
}

/** Values that are all in one unit, as they are to be stored. */
export function asStored(metric: UnitHistory, series: Series, unit: string): Series {
  return metric.eras.length ? converted(metric, series, (stored) => converting(unit, stored)) : series;
}
