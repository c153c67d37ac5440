import { cellNumbersIn, EXTREME_CELLS } from "../model/cells.ts";
import type { DeviceInfo } from "../model/device.ts";
import { type Drift, type DriftAtEnd, type DriftSample, type End, NEAR, SAMPLES_TO_JUDGE } from "../model/drift.ts";
import type { Store } from "../store/store.ts";
import { roundTo } from "../util/decimal.ts";
import { median } from "../util/median.ts";
import { findEndQuarters, meansInQuarters, QUARTER } from "./end_quarters.ts";

/** Where a LiFePO4 cell's daily peak lies. That of other lithium cells is above, and of titanate or lead below. */
const LIFEPO4_PEAK = { least: 2.95, most: 3.7 };
/** An outlier is this many mV from the middle cell, and this many times as far as cells of its pack usually are. */
const OUTLIER = { millivolts: 30, times: 3 };

/** Whether a stored device has ever listed its cells, or both of their extremes. */
export function listsCells({ quantities }: DeviceInfo): boolean {
  return cellNumbersIn(Object.keys(quantities)).length > 1 || EXTREME_CELLS.every((name) => name in quantities);
}

/** The drift of a device that `listsCells`, in a range of Unix milliseconds. */
export async function cellDrift(
  store: Pick<Store, "summarize">,
  { id, quantities }: DeviceInfo,
  range: { from: number; to: number },
  timezone: string,
): Promise<Drift> {
  const listed = cellNumbersIn(Object.keys(quantities));
  const numbers = listed.length > 1 ? listed : [];
  const names = numbers.length ? numbers.map((number) => `cell_${number}_voltage`) : EXTREME_CELLS;
  const [from, to] = [Math.floor(range.from / 1000 / QUARTER), Math.ceil(range.to / 1000 / QUARTER)];
  const guide = `${id}.${"voltage" in quantities ? "voltage" : names[0]}`;
  const quarters = await findEndQuarters(store, guide, from * QUARTER, to * QUARTER, timezone);
  const starts = [...quarters.full, ...quarters.empty].sort((a, b) => a - b);
  const voltages = await meansInQuarters(store, names.map((name) => `${id}.${name}`), starts);

  // A battery may list more cells than it has, and may have been rebuilt with another number.
  const present = starts.map((start) => placesWithValues(voltages.get(start)!)).filter(({ length }) => length > 1);
  const places = present.slice(-2 * SAMPLES_TO_JUDGE).reduce((a, b) => b.length >= a.length ? b : a, []);
  const samplesAt = (end: End) =>
    quarters[end].flatMap((start) => {
      const all = voltages.get(start)!;
      if (!places.length || String(placesWithValues(all)) !== String(places)) return [];
      const sample = sampleOf(start, places.map((place) => all[place]!));
      return numbers.length ? sample : { ...sample, distances: [] };
    });
  const cells = numbers.filter((_, place) => places.includes(place));

  const peak = median(samplesAt("full").map(({ voltage }) => voltage));
  const isLifepo4 = peak >= LIFEPO4_PEAK.least && peak <= LIFEPO4_PEAK.most;
  const charges = !isLifepo4 && peak && "soc" in quantities
    ? await meansInQuarters(store, [`${id}.soc`], starts)
    : undefined;
  const judged_by = isLifepo4 ? "voltage" : charges && "soc";
  const atEnd = (end: End) =>
    judge(
      samplesAt(end).filter(({ time }) => {
        const leading = Math[end === "full" ? "max" : "min"](
          ...places.map((place) => voltages.get(time / 1000)![place]!),
        );
        const level = charges ? charges.get(time / 1000)![0] : leading;
        if (!judged_by || level === null) return false;
        return end === "full" ? level >= NEAR[judged_by].full : level <= NEAR[judged_by].empty;
      }),
      cells,
    );
  return { cells, judged_by, days: quarters.days, full: atEnd("full"), empty: atEnd("empty") };
}

/** Some batteries report the cells that they lack as 0 V. */
function placesWithValues(voltages: (number | null)[]): number[] {
  return voltages.flatMap((voltage, place) => voltage ? place : []);
}

function sampleOf(start: number, voltages: number[]): DriftSample {
  const mean = voltages.reduce((sum, voltage) => sum + voltage) / voltages.length;
  return {
    time: start * 1000,
    voltage: roundTo(mean, 3),
    spread: Math.round(1000 * (Math.max(...voltages) - Math.min(...voltages))),
    distances: voltages.map((voltage) => Math.round(1000 * (voltage - mean)) || 0),
  };
}

/** By medians, so that one odd day accuses no cell. */
function judge(samples: DriftSample[], cells: number[]): DriftAtEnd {
  if (samples.length < SAMPLES_TO_JUDGE) return { samples };
  const newest = samples.slice(-SAMPLES_TO_JUDGE);
  const distances = cells.map((_, i) => median(newest.map(({ distances }) => distances[i])));
  // A far cell drags the mean with it, which in a pack of four would make outliers of the rest.
  const middle = median(distances);
  const offsets = distances.map((distance) => Math.abs(distance - middle));
  const limit = Math.max(OUTLIER.millivolts, OUTLIER.times * median(offsets));
  const outliers = cells.filter((_, i) => offsets[i] >= limit);
  return { samples, lately: { spread: median(newest.map(({ spread }) => spread)), distances, outliers } };
}
