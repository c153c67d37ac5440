import { finish, HistoryFile } from "../../lib/store/sqlite/history_file.ts";
import { windows } from "../../lib/history/paging.ts";
import { periodsBetween } from "../../lib/history/periods.ts";
import { END_OF_TIME } from "../../lib/util/duration.ts";
import { tempFolder } from "./helpers.ts";

/** A real history file in a folder of its own. */
export class TempHistory extends HistoryFile {
  constructor() {
    const folder = tempFolder();
    super(`${folder.path}/history.db`);
    this.folder = folder;
  }

  sealNow() {
    finish(this.seal());
  }

  [Symbol.dispose]() {
    this.close();
    this.folder[Symbol.dispose]();
  }
}

/** Readings of one metric from `[ISO time or Unix second, value]` pairs. */
export function readingsOf(metric, pairs) {
  const [device, quantity] = metric.split(".");
  return pairs.map(([time, value]) => ({
    device,
    time: typeof time === "string" ? Date.parse(time) : time * 1000,
    values: { [quantity]: value },
  }));
}

/** Pairs from `from` up to `to`, both ISO times, every `step` seconds. */
export function steady(from, to, step, valueAt) {
  const pairs = [];
  for (let second = Date.parse(from) / 1000; second < Date.parse(to) / 1000; second += step) {
    pairs.push([second, typeof valueAt === "function" ? valueAt(pairs.length) : valueAt]);
  }
  return pairs;
}

/** Everything stored for a metric, as `[second, value]` pairs. */
export async function pairsIn(source, metric, from = 0, to = END_OF_TIME / 1000) {
  const pairs = [];
  for await (const [{ seconds, values }] of windows(source, [metric], from, to)) {
    seconds.forEach((second, i) => pairs.push([second, values[i]]));
  }
  return pairs;
}

/** Each period's totals, by date. */
export async function totalsIn(source, from, to, by = "day", timezone = "UTC") {
  const { dates, edges } = periodsBetween(Date.parse(from), Date.parse(to), by, timezone);
  return Object.fromEntries((await source.energy(edges)).map((totals, i) => [dates[i], totals]));
}

export async function keepUp(store) {
  while (await store.upkeep());
}
