// Where an import meets other metrics of its devices in a way that its owner may not expect.
import { amountFlows } from "../sqlite/amounts.ts";
import { type Metric, roleOf } from "../sqlite/catalog.ts";
import { directionsCountedBy } from "../sqlite/counted_energy.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { bucketStats } from "../sqlite/summarize.ts";
import { united, without } from "../stretches.ts";
import { type Entry, readEntries } from "./entries.ts";
import type { Outcome } from "./outcome.ts";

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
  const reader = file.reader();
  const measured = measuredBeside(counter);
  const wasMeasured = (power: Metric) =>
    without([[from, to - 1]], united(reader.layers(power).flatMap(({ claims }) => claims)))
      .some((stretch) => bucketStats(reader, power, stretch)[0].count > 0);
  return measured.filter((other) =>
    roleOf(other)?.type === "power" && countsFor(counter, other) && !measured.some((own) => countsFor(own, other)) &&
    wasMeasured(other)
  ).map((power) =>
    `Skerry measured ${power.id} during this file. Its values stay, but the energy of that time is now taken from ` +
    `the counter ${counter.id}. To keep Skerry's own figures, end the file where they begin.`
  );
}

/** Why a column's energy is not what its owner may expect, on a device that has other flows. */
export function flowNote({ catalog }: HistoryFile, { metric, sum }: Outcome, kwh: number): string | undefined {
  const all = [...metric.device.metrics.values()].filter((other) => countsFor(other, metric));
  const better = all.find((one) => !all.some((other) => countsFor(other, one)));
  if (better) return !kwh && sum > 0 ? `Its flow is counted by ${better.id}.` : undefined;
  const measured = measuredBeside(metric);
  const isJoined = measured.some((other) => countsFor(metric, other)) ||
    amountFlows(catalog).some(({ amounts, rivals }) => rivals.length && amounts.some((one) => one.metric === metric));
  if (!metric.imported || isJoined || !kwh || !measured.length) return undefined;
  const named = measured.slice(0, MAX_NAMED).map(({ id }) => id).join(" and ");
  return `Its energy is counted apart from that of ${named}. If they are one flow, store it as that metric.`;
}

function measuredBeside({ device }: Metric): Metric[] {
  return [...device.metrics.values()].filter((other) => !other.imported && roleOf(other));
}

function countsFor(better: Metric, metric: Metric): boolean {
  return directionsCountedBy(better, metric).length > 0;
}
