// Puts a staged file into history, a device and a stretch of time at a step. Each step leaves what it takes to undo it.
import { blankReading } from "../../model/device.ts";
import type { ImportReport } from "../../model/imports.ts";
import { MAX_SILENCE } from "../../model/pace.ts";
import { InputError } from "../../util/errors.ts";
import { type Block, encodeBlock } from "../codec/block.ts";
import { compact } from "../codec/residuals.ts";
import { QUARTER, quarterBefore } from "../energy/books.ts";
import { byHour, concat, emptySeries, filter, lowerBound, merge, type Series, slice } from "../series.ts";
import { type Metric, roleOf, type StoredDevice } from "../sqlite/catalog.ts";
import { asStored, inFirstUnit } from "../sqlite/eras.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { BLOCKS, DAY_SECONDS, HOUR_SECONDS, hourOf, indexOf, keyOf, REPLACED } from "../sqlite/keys.ts";
import { isImported, type Layer, layerAt, writeLayers } from "../sqlite/layers.ts";
import { quartersWithValues } from "../sqlite/quarters.ts";
import { readBlock, type Reader } from "../sqlite/reader.ts";
import { rebuildMetric } from "../sqlite/rebuild.ts";
import { type Changes, rewrite } from "../sqlite/seal.ts";
import { Stats } from "../stats.ts";
import { type Stretch, united, within } from "../stretches.ts";
import { type Entry, readEntries, writeEntry } from "./entries.ts";
import { Claims, type Laid, layOver } from "./lay_over.ts";
import type { Outcome } from "./outcome.ts";
import { overlapNotes } from "./overlaps.ts";
import { reportOf } from "./report.ts";
import type { Manifest, StagedFile, StagedMetric } from "./staged_file.ts";
import { dropEntry, STEP_CELLS } from "./take_back.ts";

const STEP_VALUES = 200_000;
/** Days times metrics in a step, since each has pages of its own however few its values are. */
const STEP_PAGES = 700;
/** Values further apart than this, on the whole, make a coarse metric. */
const COARSE_SECONDS = 100;

interface Part extends Outcome {
  slot: number;
  claims: Claims;
}

/** Lists the import and names its metrics. From here on it must be finished or taken back. */
export function beginImport({ records, catalog }: HistoryFile, manifest: Manifest, now: number): Entry {
  const entries = readEntries(records);
  if (entries.some(({ state }) => state !== "done")) {
    throw new InputError("Another import is still arriving or being taken back. Try again when that is done.");
  }
  catalog.checkRoomFor(manifest.devices.map(blankReading));
  const { values, from, to } = manifest.result;
  const entry: Entry = {
    id: (entries.at(-1)?.id ?? 0) + 1,
    name: manifest.name,
    time: now,
    state: "arriving",
    values,
    from,
    to,
    metrics: [],
    coarse: [],
    slot: Math.max(0, ...entries.map(({ slot, metrics }) => slot + metrics.length)),
    described: [],
  };
  for (const { id, name, kind, quantities } of manifest.devices) {
    const device = catalog.findDevice(id) ?? Object.assign(catalog.device(id), { name, kind });
    for (const [quantity, info] of Object.entries(quantities)) {
      const known = device.metrics.get(quantity);
      if (!known) catalog.metric(device, quantity, info).imported = true;
      else if (info.unit && !known.info.unit) {
        entry.described.push([known.number, info.unit, known.info, known.implied]);
        catalog.describe({ ...device, quantities: { [quantity]: { unit: info.unit } } });
      }
    }
  }
  for (const source of manifest.metrics) {
    const [{ number }, [from, to]] = [catalog.find(source.id)!, spanOf(source)];
    const count = source.chunks.reduce((sum, chunk) => sum + chunk[2], 0);
    entry.metrics.push(number);
    if (count && (source.holds || to - from > COARSE_SECONDS * count)) {
      entry.coarse.push([number, 1000 * from, 1000 * to]);
    }
  }
  try {
    catalog.saveWith(records, () => writeEntry(records, entry));
  } catch (error) {
    // The names are in memory, and the next write would save them.
    catalog.dropImported(entry.metrics.filter((number) => !entries.some(({ metrics }) => metrics.includes(number))));
    throw error;
  }
  return entry;
}

/** Where its values lie or hold. */
function spanOf({ chunks, holds }: StagedMetric): Stretch {
  return [
    chunks.reduce((first, [from]) => Math.min(first, from), Infinity),
    chunks.reduce((last, [, to]) => Math.max(last, to), holds?.at(-1)?.[1] ?? 0),
  ];
}

/** Yields the share that is done. */
export function* arrive(file: HistoryFile, staged: StagedFile, entry: Entry): Generator<number, ImportReport> {
  const { records, catalog } = file;
  const { manifest } = staged;
  if (manifest.overwrite) { for (const _ of file.seal()) yield 0; }
  const parts = manifest.metrics.map((source, i): Part => ({
    source,
    metric: catalog.metrics[entry.metrics[i]],
    from: spanOf(source)[0],
    to: spanOf(source)[1],
    slot: entry.slot + i,
    claims: new Claims(),
    values: 0,
    sum: 0,
    leftOut: 0,
    replaced: 0,
    measured: new Set(),
  }));
  let changed = entry.described.length > 0;
  const withValues = parts.filter(({ source }) => source.chunks.length);
  for (const [device, own] of Map.groupBy(withValues, ({ metric }) => metric.device)) {
    const end = Math.max(...own.map(({ to }) => to));
    for (let from = hourOf(Math.min(...own.map(({ from }) => from))) * HOUR_SECONDS; from < end;) {
      const [to, blocks] = nextWindow(file, device, own, from, end);
      changed = records.transaction(() => layWindow(file, staged, entry, own, [from, to], blocks)) || changed;
      staged.release((from = to) < end ? to - MAX_SILENCE : Infinity);
      yield Math.min(0.99, parts.reduce((sum, { values }) => sum + values, 0) / manifest.result.values);
    }
  }
  for (const { metric } of parts) {
    if (!catalog.isBooked(metric)) { for (const _ of rebuildMetric(file, metric)) yield 0.99; }
  }
  const report = yield* reportOf(file, manifest, parts);
  if (!changed) {
    dropEntry(file, entry);
    return report;
  }
  const notes = [...report.notes, ...overlapNotes(file, entry, parts)];
  writeEntry(records, { ...entry, values: report.values, state: "done" });
  return { ...report, notes, id: entry.id };
}

/** As many hours from `from` on as make a short step, and the blocks that are there already. */
function nextWindow(
  { records }: HistoryFile,
  device: StoredDevice,
  parts: Part[],
  from: number,
  end: number,
): [to: number, blocks: Map<number, Block>] {
  const days = Math.max(1, Math.floor(STEP_PAGES / parts.length));
  let to = Math.min((Math.floor(from / DAY_SECONDS) + days) * DAY_SECONDS, (hourOf(end - 1) + 1) * HOUR_SECONDS);
  const chunks = parts.flatMap(({ source }) => source.chunks.filter((chunk) => chunk[0] < to && chunk[1] > from));
  const valuesBefore = (limit: number) =>
    chunks.reduce(
      (sum, [first, last, count]) =>
        sum + count * Math.max(0, Math.min(limit, last) - Math.max(from, first)) / (last - first),
      0,
    );
  while (to - from > HOUR_SECONDS && valuesBefore(to) > STEP_VALUES) {
    to = from + Math.max(1, hourOf(0.7 * (to - from))) * HOUR_SECONDS;
  }

  const blocks = new Map<number, Block>();
  let cells = 0;
  for (
    const key of records.keys(keyOf(BLOCKS, device.number, hourOf(from)), keyOf(BLOCKS, device.number, hourOf(to)))
  ) {
    if (cells > STEP_CELLS) return [indexOf(key) * HOUR_SECONDS, blocks];
    const block = readBlock(records, key)!;
    blocks.set(indexOf(key), block);
    cells += block.cells;
  }
  return [to, blocks];
}

/** Returns whether anything changed. */
function layWindow(
  file: HistoryFile,
  staged: StagedFile,
  entry: Entry,
  parts: Part[],
  window: Stretch,
  blocks: Map<number, Block>,
): boolean {
  const { records } = file;
  const [from, to] = window;
  const reader = file.reader();
  const changes: Changes = new Map();
  const rebooked = new Map<Metric, Stretch[]>();
  for (const part of parts.filter((part) => part.from < to && part.to > from)) {
    const { metric, source } = part;
    const layers = reader.layers(metric);
    const { series, replaced, changed, spared, leftOut } = layPart(file, reader, staged, part, window, blocks);
    part.leftOut += leftOut;
    part.replaced += replaced.seconds.length;
    const isCounter = roleOf(metric)?.type === "counter";
    for (const second of spared) part.measured.add(isCounter ? quarterBefore(second) : Math.floor(second / QUARTER));
    for (const [hour, old] of byHour(replaced)) {
      records.put(keyOf(REPLACED, part.slot, hour), encodeBlock(new Map([[0, old]]), compact));
    }

    const claims = part.claims.cut(to, part.to);
    const known = layers.find(({ id }) => id === entry.id);
    if (known || claims.length) {
      // Its holds grow with its values, or the last value so far would be booked to their end at every step.
      const holds = source.holds && within(source.holds, 0, to);
      const layer: Layer = {
        id: entry.id,
        gait: source.gait,
        claims: united([...known?.claims ?? [], ...claims]),
        holds,
      };
      writeLayers(records, metric.number, [...layers.filter((other) => other !== known), layer]);
      if (holds && claims.length) rebooked.set(metric, claims.flatMap((claim) => within(holds, ...claim)));
    }
    const hours = byHour(series);
    if (changed === series.seconds) changes.set(metric, hours);
    else {changes.set(
        metric,
        new Map([...new Set(changed.map(hourOf))].map((hour) => [hour, hours.get(hour) ?? emptySeries()])),
      );}
  }
  rewrite(records, parts[0].metric.device, changes, (hour) => blocks.get(hour), rebooked);
  return [...changes.values()].some((hours) => hours.size);
}

function layPart(
  file: HistoryFile,
  reader: Reader,
  staged: StagedFile,
  part: Part,
  [from, to]: Stretch,
  blocks: Map<number, Block>,
): Laid {
  const { metric, source, claims } = part;
  const { overwrite, ownForm } = staged.manifest;
  const inFile = (start: number, end: number) => asStored(metric, staged.series(source, start, end), source.unit);
  const fresh = inFile(from, to);
  part.values += fresh.seconds.length;
  for (const value of fresh.values) if (typeof value === "number" && value > 0) part.sum += value;

  const layers = reader.layers(metric);
  const stored = concat([...blocks.values()].flatMap((block) => block.column(metric.number) ?? []));
  const inJournal = (hour: number) =>
    file.journal.head.get(keyOf(BLOCKS, metric.device.number, hour))!.get(metric.number)!;
  const unsealed = slice(concat(reader.unsealedHours(metric).map(inJournal)), from - MAX_SILENCE, to + MAX_SILENCE);
  const around = metric.imported
    ? stored
    : concat([reader.context(metric, from, -1), stored, reader.context(metric, to, 1)]);
  const measured = merge(layers.length ? filter(around, (second) => !isImported(layers, second)) : around, unsealed);
  // The file cannot see what has moved to VictoriaMetrics, so there a file in Skerry's own form is a correction.
  const dropped = droppedQuarters(
    reader,
    metric,
    fresh,
    [from, to],
    overwrite || (ownForm && Boolean(file.notes.victoria)),
  );

  if (!stored.seconds.length && !measured.seconds.length && !dropped.size) {
    if (fresh.seconds.length) claims.take(fresh.seconds[0]);
    return { series: fresh, replaced: emptySeries(), changed: fresh.seconds, spared: [], leftOut: 0 };
  }
  const alike = new Set(layers.filter(({ holds }) => String(holds) === String(source.holds)));
  return layOver(
    {
      from,
      to,
      file: inFile(from - MAX_SILENCE, to + MAX_SILENCE),
      stored,
      measured,
      dropped,
      isUnsealed: (second) => unsealed.seconds[lowerBound(unsealed.seconds, second)] === second,
      mayStand: (second) => alike.has(layerAt(layers, second)!),
    },
    { overwrite, clears: overwrite || roleOf(metric)?.type === "counter", holds: source.holds },
    claims,
  );
}

/** Where only summaries are left of a metric, a file's values go in if they are the very ones that were summarized. */
function droppedQuarters(
  reader: Reader,
  metric: Metric,
  fresh: Series,
  [from, to]: Stretch,
  takesAny: boolean,
): Map<number, boolean> {
  if (!reader.hasThinned(metric.device, from, to)) return new Map();
  const comparable = inFirstUnit(metric, fresh);
  const quarters = quartersWithValues(reader, metric, from, to)
    .filter(([second]) => reader.isThinned(metric.device, hourOf(second)));
  return new Map(quarters.map(([second, { count, min, max }]) => {
    const own = new Stats().addRange(comparable, second, second + QUARTER);
    return [second, takesAny || (own.count === count && own.min === min && own.max === max)];
  }));
}
