import { QUARTER } from "../energy/booking.ts";
import type { Metric } from "./catalog.ts";
import { COUNTERS, DAY_SECONDS, indexOf, keyOf, LEDGER } from "./keys.ts";
import { emptyPage, type Page, PageWriter, readPage } from "./pages.ts";
import type { BookedHour } from "./rebook.ts";
import type { Records } from "./records.ts";

const CELLS = DAY_SECONDS / QUARTER;

type Cells = Pick<PageWriter, "get" | "set">;

/** Cells count from 1970. */
function writeHour(cells: Cells, hour: number, { forward, reverse, atLeast, settledLater }: BookedHour): void {
  for (let i = 0, cell = 4 * hour; i < 4; i++, cell++) {
    if (settledLater?.has(i)) continue;
    if (!(atLeast && cells.get(0, cell) > forward[i])) cells.set(0, cell, forward[i]);
    if (!(atLeast && cells.get(1, cell) > reverse[i])) cells.set(1, cell, reverse[i]);
  }
}

/** The stored pages of the days that `booked` touches, with those hours written in. */
function pagesWith(records: Records, metric: Metric, booked: Map<number, BookedHour>): Map<number, Page> {
  const pages = new Map<number, Page>();
  const load = (day: number) => readPage(records, keyOf(LEDGER, metric.number, day), CELLS) ?? emptyPage(2, CELLS);
  const pageOf = (cell: number) => pages.getOrInsertComputed(Math.floor(cell / CELLS), load);
  const cells: Cells = {
    get: (side, cell) => pageOf(cell)[side][cell % CELLS],
    set: (side, cell, amount) => pageOf(cell)[side][cell % CELLS] = amount,
  };
  for (const [hour, booking] of booked) {
    writeHour(cells, hour, booking);
    booking.corrections?.forEach((amount, quarter) => cells.set(0, quarter, amount));
  }
  return pages;
}

export function saveBookings(records: Records, metric: Metric, booked: Map<number, BookedHour>): void {
  if (!booked.size) return;
  // Corrections reach back over many days, so only each quarter's last word is written, and in order.
  const corrected = new Map<number, number>();
  let [first, last] = [Infinity, 0];
  for (const [hour, { corrections }] of booked) {
    first = Math.min(first, 4 * hour);
    last = Math.max(last, 4 * hour);
    corrections?.forEach((amount, quarter) => (corrected.set(quarter, amount), first = Math.min(first, quarter)));
  }
  const pages = new PageWriter(records, keyOf(LEDGER, metric.number, 0), 2, CELLS, [first, last]);
  const checkpointKey = keyOf(COUNTERS, metric.number, 0);
  const checked = new Set(records.keys(checkpointKey + Math.floor(first / 4), checkpointKey + last / 4 + 1));
  for (const [hour, booking] of booked) {
    writeHour(pages, hour, booking);
    for (let quarter = 4 * hour; corrected.size && quarter < 4 * (hour + 1); quarter++) {
      if (corrected.has(quarter)) (pages.set(0, quarter, corrected.get(quarter)!), corrected.delete(quarter));
    }
    if (booking.checkpoint) records.putJson(checkpointKey + hour, booking.checkpoint);
    else if (checked.has(checkpointKey + hour)) records.delete(checkpointKey + hour);
  }
  for (const quarter of [...corrected.keys()].sort((a, b) => a - b)) pages.set(0, quarter, corrected.get(quarter)!);
  pages.save();
}

/** Calls `visit`, in time order, with the µWh of each measured quarter hour in a range. `unsaved` overrides the file. */
export function forEachQuarter(
  records: Records,
  metric: Metric,
  unsaved: Map<number, BookedHour>,
  [from, to]: [number, number],
  visit: (second: number, forward: number, reverse: number) => void,
): void {
  const pages = pagesWith(records, metric, unsaved);
  const keyOfDay = (day: number) => keyOf(LEDGER, metric.number, day);
  const stored = records.keys(
    keyOfDay(Math.max(0, Math.floor(from / DAY_SECONDS))),
    keyOfDay(Math.ceil(to / DAY_SECONDS)),
  );
  for (const day of [...new Set([...stored.map(indexOf), ...pages.keys()])].sort((a, b) => a - b)) {
    const [forward, reverse] = pages.get(day) ?? readPage(records, keyOfDay(day), CELLS)!;
    for (let cell = 0; cell < CELLS; cell++) {
      const second = day * DAY_SECONDS + cell * QUARTER;
      if (second >= from && second < to && forward[cell] >= 0) visit(second, forward[cell], reverse[cell]);
    }
  }
}
