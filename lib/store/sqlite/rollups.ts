import { tidy } from "../../util/decimal.ts";
import type { Series } from "../series.ts";
import { Stats } from "../stats.ts";
import type { Metric } from "./catalog.ts";
import { HOUR_SECONDS, indexOf, keyOf, keysOf, ROLLUPS } from "./keys.ts";
import { emptyPage, type Page, PageWriter, readPage, writePage } from "./pages.ts";
import type { Records } from "./records.ts";

/** Seconds in a cell, and cells in a page, at each level. A page of one level fills whole cells of the next. */
export const LEVELS = [
  { width: 60, cells: 60 },
  { width: 900, cells: 96 },
  { width: 3600, cells: 96 },
  { width: 21_600, cells: 96 },
] as const;
export const MINUTES = 0;
export const QUARTERS = 1;

/** An hour with fewer values reads as quickly from its block as from minute rollups, so it gets none. */
const DENSE_HOUR = 600;
/** Enough to keep a sum of decimals exact, and to drop the noise of adding them in binary. */
const SUM_DIGITS = 12;

/** One metric's pyramid of count, min, max and sum. It caches pages; `save` writes those that changed. */
export class Rollups {
  #pages = new Map<number, Page | undefined>();
  #changed = new Set<number>();

  constructor(private records: Records, private metric: Metric) {}

  /** Adds the cell that starts at `second` to `stats`. Returns false if there is no page for it. */
  addCell(stats: Stats, level: number, second: number): boolean {
    const page = this.#page(level, second);
    if (!page) return false;
    const cell = second / LEVELS[level].width % LEVELS[level].cells;
    if (page[0][cell] > 0) stats.add(page[0][cell], page[1][cell], page[2][cell], page[3][cell]);
    return true;
  }

  /** Adds up the cells of one level in a range. */
  total(level: number, from: number, to: number): Stats {
    const stats = new Stats();
    for (let second = from; second < to; second += LEVELS[level].width) this.addCell(stats, level, second);
    return stats;
  }

  /** Visits the quarter hours that begin in a range and have numbers, in time order. */
  forEachQuarter(from: number, to: number, visit: (second: number, stats: Stats) => void): void {
    const { width, cells } = LEVELS[QUARTERS];
    for (const key of this.records.keys(this.#key(QUARTERS, Math.max(0, from)), this.#key(QUARTERS, to - 1) + 1)) {
      const start = indexOf(key) * cells * width;
      const [counts, mins, maxes, sums] = this.#page(QUARTERS, start)!;
      for (let cell = 0, second = start; cell < cells; cell++, second += width) {
        if (!(counts[cell] > 0) || second < from || second >= to) continue;
        const stats = new Stats();
        stats.add(counts[cell], mins[cell], maxes[cell], sums[cell]);
        visit(second, stats);
      }
    }
  }

  /** Takes in all of an hour's values. In a thinned hour, a cell that saw more values than there are now stays. */
  setHour(hour: number, series: Series, thinned: boolean): void {
    this.save();
    setHours(this.records, this.metric, [hour], () => series, () => thinned);
  }

  /** Sets one quarter hour's cell. `rollUp` must follow. */
  setQuarter(second: number, stats: Stats): void {
    this.#set(QUARTERS, second, stats);
  }

  /** Brings the coarser levels in line with an hour's quarters. */
  rollUp(hour: number): void {
    for (let level = QUARTERS + 1; level < LEVELS.length; level++) {
      const { width } = LEVELS[level];
      const start = Math.floor(hour * HOUR_SECONDS / width) * width;
      this.#set(level, start, this.total(level - 1, start, start + width));
    }
  }

  dropMinutes(hour: number): void {
    const key = this.#key(MINUTES, hour * HOUR_SECONDS);
    this.#pages.set(key, emptyPage(4, LEVELS[MINUTES].cells));
    this.#changed.add(key);
  }

  save(): void {
    for (const key of this.#changed) writePage(this.records, key, this.#pages.get(key)!);
    this.#changed.clear();
    this.#pages.clear();
  }

  /** The UTC days, counted from 1970, that have quarter-hour rollups. */
  days(): number[] {
    return this.records.keys(...this.#keys(QUARTERS)).map(indexOf);
  }

  /** From the start of the first quarter hour with a number to the end of the last, in the UTC days before `endDay`. */
  span(endDay = Infinity): [from: number, to: number] | undefined {
    const { width, cells } = LEVELS[QUARTERS];
    const [from, end] = this.#keys(QUARTERS);
    const to = Math.min(end, from + endDay);
    const [first, last] = [this.records.firstKey(from, to), this.records.lastKey(from, to)];
    if (first === undefined || last === undefined) return undefined;
    const counts = (key: number) => this.#page(QUARTERS, indexOf(key) * cells * width)![0];
    return [
      (indexOf(first) * cells + counts(first).findIndex((count) => count > 0)) * width,
      (indexOf(last) * cells + counts(last).findLastIndex((count) => count > 0) + 1) * width,
    ];
  }

  #set(level: number, second: number, { count, min, max, sum }: Stats): void {
    const { width, cells } = LEVELS[level];
    const key = this.#key(level, second);
    const page = this.#page(level, second) ?? emptyPage(4, cells);
    [count, min, max, tidySum(sum)].forEach((value, i) => page[i][second / width % cells] = count ? value : NaN);
    this.#pages.set(key, page);
    this.#changed.add(key);
  }

  #page(level: number, second: number): Page | undefined {
    const key = this.#key(level, second);
    if (!this.#pages.has(key)) {
      // A query walks forward, so it never needs the pages that it has left behind.
      if (this.#pages.size > 64 && !this.#changed.size) this.#pages.clear();
      this.#pages.set(key, readPage(this.records, key, LEVELS[level].cells));
    }
    return this.#pages.get(key);
  }

  #key(level: number, second: number): number {
    const { width, cells } = LEVELS[level];
    return keyOf(ROLLUPS, 4 * this.metric.number + level, Math.floor(second / (width * cells)));
  }

  #keys(level: number): [number, number] {
    return keysOf(ROLLUPS, 4 * this.metric.number + level);
  }
}

/** As `Rollups.setHour`, for many hours, which must rise. It saves them. */
export function setHours(
  records: Records,
  metric: Metric,
  hours: number[],
  seriesOf: (hour: number) => Series,
  isThinned: (hour: number) => boolean,
): void {
  if (!hours.length) return;
  const [from, to] = [hours[0] * HOUR_SECONDS, (hours.at(-1)! + 1) * HOUR_SECONDS];
  const writers = LEVELS.map(({ width, cells }, level) =>
    new PageWriter(records, keyOf(ROLLUPS, 4 * metric.number + level, 0), 4, cells, [from / width, (to - 1) / width])
  );
  const [minutes, quarters, wholeHours, longest] = writers;
  const hoursInLongest = LEVELS[3].width / HOUR_SECONDS;
  const minutesKey = keyOf(ROLLUPS, 4 * metric.number + MINUTES, 0);
  const withMinutes = new Set(records.keys(minutesKey + hours[0], minutesKey + hours.at(-1)! + 1).map(indexOf));
  for (let i = 0; i < hours.length; i++) {
    const hour = hours[i];
    const series = seriesOf(hour);
    const thinned = isThinned(hour);
    if (!thinned && series.seconds.length >= DENSE_HOUR) setCells(minutes, MINUTES, hour, series, false);
    else if (withMinutes.has(hour)) records.delete(minutesKey + hour);
    const only = series.values[0];
    if (series.values.length === 1 && typeof only === "number" && !thinned && isEmpty(quarters, 4 * hour, 4)) {
      // All that an hourly or a daily row needs.
      const stats = { count: 1, min: only, max: only, sum: tidySum(only) };
      setCell(quarters, Math.floor(series.seconds[0] / LEVELS[QUARTERS].width), stats);
      setCell(wholeHours, hour, stats);
    } else {
      setCells(quarters, QUARTERS, hour, series, thinned);
      rollUpCell(quarters, 4, wholeHours, hour);
    }
    const cell = Math.floor(hour / hoursInLongest);
    if (!(hours[i + 1] < (cell + 1) * hoursInLongest)) rollUpCell(wholeHours, hoursInLongest, longest, cell);
  }
  for (const writer of writers) writer.save();
}

function isEmpty(pages: PageWriter, first: number, count: number): boolean {
  for (let cell = first; cell < first + count; cell++) if (pages.get(0, cell) > 0) return false;
  return true;
}

function setCells(pages: PageWriter, level: number, hour: number, series: Series, thinned: boolean): void {
  const { width } = LEVELS[level];
  for (let second = hour * HOUR_SECONDS; second < (hour + 1) * HOUR_SECONDS; second += width) {
    const stats = new Stats().addRange(series, second, second + width);
    const before = pages.get(0, second / width);
    if (thinned ? !(stats.count < before) : stats.count || before) setCell(pages, second / width, stats);
  }
}

function rollUpCell(finer: PageWriter, count: number, coarser: PageWriter, cell: number): void {
  const stats = new Stats();
  for (let part = cell * count; part < (cell + 1) * count; part++) {
    if (finer.get(0, part) > 0) {
      stats.add(finer.get(0, part), finer.get(1, part), finer.get(2, part), finer.get(3, part));
    }
  }
  setCell(coarser, cell, stats);
}

function setCell(
  pages: PageWriter,
  cell: number,
  { count, min, max, sum }: Pick<Stats, "count" | "min" | "max" | "sum">,
): void {
  pages.set(0, cell, count || NaN);
  pages.set(1, cell, count ? min : NaN);
  pages.set(2, cell, count ? max : NaN);
  pages.set(3, cell, count ? tidySum(sum) : NaN);
}

function tidySum(sum: number): number {
  // Most sums are a hair from a few decimals, which arithmetic finds far sooner than formatting does.
  const near = Math.round(sum * 1e4) / 1e4;
  return Math.abs(sum) < 1e8 && Math.abs(sum - near) <= Math.abs(sum) * 1e-13 ? near + 0 : tidy(sum, SUM_DIGITS);
}
