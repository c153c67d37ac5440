import type { HistoryFile } from "./history_file.ts";
import { BLOCKS, HOUR_SECONDS, hourOf, indexOf, keyOf, THINNED } from "./keys.ts";

/** By device, the hours of a range whose seconds are all there, rising. Only keys are read, so a month is quick. */
export function hoursHeld(
  { records, catalog, journal, notes }: HistoryFile,
  from: number,
  to: number,
): Map<string, number[]> {
  const held = new Map<string, number[]>();
  const unsealed = [...journal.head.keys()];
  for (const { id, number } of catalog.devices) {
    const boundsOf = (kind: number) =>
      [keyOf(kind, number, hourOf(from)), keyOf(kind, number, Math.ceil(to / HOUR_SECONDS))] as const;
    const [first, end] = boundsOf(BLOCKS);
    const hours = new Set(
      [...records.keys(first, end), ...unsealed.filter((key) => key >= first && key < end)].map(indexOf),
    );
    for (const hour of records.keys(...boundsOf(THINNED)).map(indexOf)) {
      // An hour that has moved to VictoriaMetrics is marked like one that is gone.
      if (hour * HOUR_SECONDS * 1000 < (notes.victoria?.before ?? 0)) hours.add(hour);
      else hours.delete(hour);
    }
    if (hours.size) held.set(id, [...hours].sort((a, b) => a - b));
  }
  return held;
}
