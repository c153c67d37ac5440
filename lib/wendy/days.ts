// Wendy's figures by the day. Its days are UTC's, whatever the site's zone.
import { kwhOfFlow, sumOfKnown } from "../model/flows.ts";
import type { History } from "../viewers/visible_history.ts";
import type { Cast } from "./cast.ts";
import { outputsOf } from "./outputs.ts";
import type { Day } from "./state.ts";
import { DAY_SECONDS } from "../store/sqlite/keys.ts";

const MAX_STATS = 30;
/** How far the readings on both sides of a day without any are looked for. */
const MAX_GAP_DAYS = 366;
/** How far back days are looked for. */
const MAX_DAYS = 10 * 366;

export const dayOf = (ms: number): number => Math.floor(ms / 1000 / DAY_SECONDS);
export const dateOf = (day: number): string => new Date(day * DAY_SECONDS * 1000).toISOString().slice(0, 10);

/** The number of the day that `YYYY-MM-DD` names. Undefined for any other text. */
export function readDate(text: unknown): number | undefined {
  const day = typeof text === "string" && /^\d{4}-\d\d-\d\d$/.test(text) ? dayOf(Date.parse(text)) : NaN;
  return !Number.isNaN(day) && dateOf(day) === text ? day : undefined;
}

/** Of the days from `first` to `last`, both included. */
const edgesOf = (first: number, last: number) =>
  Array.from({ length: Math.max(0, last - first + 2) }, (_, i) => (first + i) * DAY_SECONDS);

const highest = (values: (number | null | undefined)[]) => Math.max(0, ...values.map((value) => value ?? 0));

async function maxima(store: History, metrics: (string | undefined)[], edges: number[]): Promise<(number | null)[][]> {
  const summaries = await Promise.all(metrics.map((metric) => store.summarize(metric ?? "", edges)));
  return edges.slice(1).map((_, i) => summaries.map(({ max }) => max[i]));
}

type Energy = [of24v?: number, of48v?: number, total?: number];

/** The energy and peaks of the days from `first` to `last`. */
async function totalsOfDays(
  store: History,
  cast: Cast,
  first: number,
  last: number,
): Promise<{ kwh: Energy; peaks: Record<string, number> }[]> {
  const { from, counted } = await countedDays(store, cast, first, last);
  const days = await store.energy(edgesOf(from, from + counted.length - 1));
  const outputs = outputsOf(days.map(({ energy }, i) => ({
    measured: kwhOfFlow(energy, `${cast.output}.power`),
    // Wendy's archive has nothing of the 48 V shunt, and the TriStar saw the same flow.
    standIn: sumOfKnown([kwhOfFlow(energy, `${cast.charger}.power`), energy[`${cast.charger}.array_power`]]),
    isCounted: counted[i],
  })));
  return days.map(({ energy, peaks }, i) => {
    const of24v = kwhOfFlow(energy, `${cast.battery}.power`);
    const total = cast.isWendy ? sumOfKnown([of24v, outputs[i]]) : energy["site.production"] ?? outputs[i];
    return { kwh: [of24v, outputs[i], total] satisfies Energy, peaks };
  }).slice(first - from, last - from + 1);
}

/**
 * Widens a range of days to the 48 V counter's nearest readings outside it. For each day `from` there on, says whether
 * it lies between two readings.
 */
async function countedDays(
  store: History,
  cast: Cast,
  first: number,
  last: number,
): Promise<{ from: number; counted: boolean[] }> {
  const start = first - MAX_GAP_DAYS;
  const counts = await store.count(`${cast.output}.energy`, edgesOf(start, last + MAX_GAP_DAYS));
  const read = counts.flatMap((count, i) => count ? start + i : []);
  const [from, to] = [read.findLast((day) => day < first) ?? first, read.find((day) => day > last) ?? last];
  const counted = Array.from({ length: to - from + 1 }, (_, i) => read[0] <= from + i && from + i < read.at(-1)!);
  return { from, counted };
}

export async function figuresOfDay(store: History, cast: Cast, day: number): Promise<Day> {
  const edges = edgesOf(day, day);
  const [{ kwh: [kwh24v = 0, kwh48v = 0, totalKwh = 0], peaks }] = await totalsOfDays(store, cast, day, day);
  const [volts] = await maxima(store, [cast.samples.tristar.voltage], edges);
  return {
    kwh24v,
    kwh48v,
    totalKwh,
    peakPower: highest([peaks[cast.samples.tristar.power!]]),
    peakVoltage: highest(volts),
  };
}

/** The last thirty days that have data, the newest first. */
export async function dailyStats(store: History, cast: Cast, today: number): Promise<object[]> {
  const { tristar, victron } = cast.samples;
  const stats: object[] = [];
  for (
    let [last, span] = [today, 32];
    stats.length < MAX_STATS && last > today - MAX_DAYS;
    [last, span] = [last - span, 366]
  ) {
    const edges = edgesOf(last - span + 1, last);
    const watts = await maxima(store, [tristar.power, victron.power, "site.peak_power"], edges);
    const volts = await maxima(store, [tristar.voltage, victron.voltage, "site.peak_voltage"], edges);
    const days = (await totalsOfDays(store, cast, last - span + 1, last)).flatMap(({ kwh: [, , total] }, i) => {
      if (total === undefined && [...watts[i], ...volts[i]].every((peak) => peak === null)) return [];
      const date = dateOf(edges[i] / DAY_SECONDS);
      return { date, total_kwh: total ?? 0, peak_power: highest(watts[i]), peak_voltage: highest(volts[i]) };
    });
    stats.push(...days.reverse());
  }
  return stats.slice(0, MAX_STATS);
}

/** The finished days in a range that still have their seconds, as Wendy lists its archive. */
export async function archivedDays(
  store: History,
  cast: Cast,
  first: number,
  last: number,
  today: number,
): Promise<object[]> {
  const kept = dayOf(store.status().pruned?.before ?? 0);
  const edges = edgesOf(Math.max(first, kept, today - MAX_DAYS), Math.min(last, today - 1));
  if (edges.length < 2) return [];
  const bySource = await Promise.all(
    Object.values(cast.samples).map((keys) =>
      Promise.all(Object.values(keys).map((metric) => store.count(metric, edges)))
    ),
  );
  return edges.slice(1).flatMap((end, i) => {
    const rows = bySource.reduce((sum, counts) => sum + highest(counts.map((count) => count[i])), 0);
    const date = dateOf(edges[i] / DAY_SECONDS);
    return rows
      ? { date, row_count: rows, ts_start: edges[i], ts_end: end, format: "gzip-cols-v1", created_at: end }
      : [];
  });
}
