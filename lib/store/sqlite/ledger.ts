import { QUARTER } from "../energy/booking.ts";
import type { Metric } from "./catalog.ts";
import { COUNTERS, DAY_SECONDS, indexOf, keyOf, LEDGER } from "./keys.ts";
import { emptyPage, type Page, readPage, writePage } from "./pages.ts";
import type { BookedHour } from "./rebook.ts";
import type { Records } from "./records.ts";

const CELLS = DAY_SECONDS / QUARTER;

/** The stored pages of the days that `booked` touches, with those hours written in. */
function pagesWith(records: Records, metric: Metric, booked: Map<number, BookedHour>): Map<number, Page> {
  const pages = new Map<number, Page>();
  const pageOf = (day: number) =>
    pages.getOrInsertComputed(
      day,
      () => readPage(records, keyOf(LEDGER, metric.number, day), CELLS) ?? emptyPage(2, CELLS),
    );
  for (const [hour, { forward, reverse, atLeast, corrections = [], settledLater }] of booked) {
    const page = pageOf(Math.floor(hour / 24));
    [forward, reverse].forEach((quarters, side) =>
      quarters.forEach((amount, i) => {
        const cell = hour % 24 * 4 + i;
        if (!(atLeast && page[side][cell] > amount) && !settledLater?.has(i)) page[side][cell] = amount;
      })
    );
    for (const [quarter, amount] of corrections) pageOf(Math.floor(quarter / CELLS))[0][quarter % CELLS] = amount;
  }
  return pages;
}

export function saveBookings(records: Records, metric: Metric, booked: Map<number, BookedHour>): void {
  for (const [day, page] of pagesWith(records, metric, booked)) {
    writePage(records, keyOf(LEDGER, metric.number, day), page);
  }
  for (const [hour, { checkpoint }] of booked) {
    const key = keyOf(COUNTERS, metric.number, hour);
    if (checkpoint) records.putJson(key, checkpoint);
    else records.delete(key);
  }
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
