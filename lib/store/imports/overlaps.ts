// Where an import meets other metrics of its devices in a way that its owner may not expect.
import { isInverter } from "../../model/inverter.ts";
import { directionsCovered } from "../energy/role.ts";
import { type Metric, roleOf } from "../sqlite/catalog.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { bucketStats } from "../sqlite/summarize.ts";
import { united, without } from "../stretches.ts";
import { type Entry, readEntries } from "./entries.ts";
import type { Outcome } from "./report.ts";

const MAX_NAMED = 5;

export function overlapNotes(file: HistoryFile, entry: Entry, outcomes: Outcome[]): string[] {
  return [...leftOvers(file, entry), ...outcomes.flatMap((outcome) => outranked(file, outcome))];
}

/** A file that is imported again under other names would have its energy twice. */
function leftOvers({ records, catalog }: HistoryFile, entry: Entry): string[] {
  return readEntries(records).flatMap(({ id, name, from, to, metrics }) => {
    const isAlike = name === entry.name || metrics.some((number) => entry.metrics.includes(number));
    if (id === entry.id || !isAlike || from > entry.to || to < entry.from) return [];
    const others = metrics.filter((number) => !entry.metrics.includes(number)).flatMap((number) =>
      catalog.metrics[number]?.id ?? []
    );
    if (!others.length) return [];
    const named = others.slice(0, MAX_NAMED).join(", ") + (others.length > MAX_NAMED ? " and more" : "");
    return `Import ${id}, of ${name}, has ${named} for the same time, and those values stay. ` +
      `If this file is meant to replace it, take import ${id} back first.`;
  });
}

/** A counter knows a flow's energy better than its power does, whoever read it. */
function outranked(file: HistoryFile, { metric: counter, from, to, values, leftOut }: Outcome): string[] {
  if (roleOf(counter)?.type !== "counter" || values === leftOut || !counter.imported) return [];
  const { kind, metrics } = counter.device;
  const how = { isCounter: true, ofInverter: isInverter(kind, (quantity) => metrics.has(quantity)) };
  const reader = file.reader();
  const wasMeasured = (power: Metric) =>
    without([[from, to - 1]], united(reader.layers(power).flatMap(({ claims }) => claims)))
      .some((stretch) => bucketStats(reader, power, stretch)[0].count > 0);
  return [...metrics.values()].filter((other) =>
    roleOf(other)?.type === "power" && directionsCovered(other.quantity, counter.quantity, how).length &&
    wasMeasured(other)
  ).map((power) =>
    `Skerry measured ${power.id} during this file. Its values stay, but the energy of that time is now taken from ` +
    `the counter ${counter.id}. To keep Skerry's own figures, end the file where they begin.`
  );
}
