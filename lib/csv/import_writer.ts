// Hands a file's readings to history in batches, each metric's unit before its values, and reports on each column.
import type { DeviceInfo } from "../model/device.ts";
import type { ImportResult } from "../model/import_report.ts";
import { MAX_NAME_LENGTH, type Reading, toName } from "../model/reading.ts";
import { quoted } from "../util/errors.ts";
import { OF_A_DAY } from "./energy_meaning.ts";
import { repeats } from "./repeats.ts";
import type { ReadColumn, RowOptions, RowReader } from "./row_reader.ts";
import { SeriesImport } from "./series_import.ts";

const BATCH_VALUES = 200_000;
const MAX_COMPARED = 50;
const MAX_WAITING_VALUES = 1_000_000;

/** Where an import goes. The caller makes it all or nothing. */
export interface ImportTarget {
  devices(): DeviceInfo[];
  /** Gives a metric a unit, unless it has one. */
  setUnit(metric: string, unit: string): void;
  write(readings: Reading[]): void;
  /**
   * Says more of a device than its units, before its first values. What history knows already outranks it.
   * A `coarse` quantity repeats the flow of another, and counts toward no total.
   */
  introduce?(device: DeviceInfo): void;
  /**
   * Comes after a metric's last values, unless the usual rules for gaps suit it. In each stretch of Unix seconds, every
   * value holds until the next or until the stretch ends, which is excluded. Between the stretches are gaps.
   */
  hold?(metric: string, stretches: [from: number, to: number][]): void;
}

export class ImportWriter {
  written = 0;
  #series = new Map<ReadColumn, SeriesImport>();
  #introduced = new Set<SeriesImport>();
  #batch: Reading[] = [];
  #previous = new Map<string, Reading>();
  #replaced = 0;
  #lastTime = -Infinity;

  constructor(
    private reader: RowReader,
    private target: ImportTarget,
    private options: RowOptions,
    private storedUnits: Map<string, string>,
  ) {
    reader.divert = (column, time, value) => {
      if (time > this.#lastTime && time <= options.latest) this.#lastTime = time;
      return this.#seriesOf(column).take(time, value, this.#batch);
    };
  }

  add(readings: Reading[]): void {
    for (const reading of readings) {
      this.#batch.push(reading);
      if (replaces(reading, this.#previous.get(reading.device))) this.#replaced++;
      this.#previous.set(reading.device, reading);
    }
  }

  /** Returns whether it wrote. */
  writeIfDue(): boolean {
    const all = [...this.#series.values()];
    const isFull = total(all, "waiting") > MAX_WAITING_VALUES;
    this.#settle(all.filter((series) => series.isReadyToSettle || (isFull && series.waiting > 0)));
    if (total(all, "count") - this.written < BATCH_VALUES) return false;
    this.#write();
    return true;
  }

  finish(): ImportResult {
    this.reader.names.checkAllUsed();
    const all = this.reader.columns.map((column) => this.#seriesOf(column));
    this.#settle(all.filter(({ meaning }) => !meaning));
    this.#write();
    for (const series of all.filter(({ count }) => count)) {
      const stretches = series.stretches(this.#lastTime);
      if (stretches) this.target.hold?.(series.column.reader.column.metric, stretches);
    }
    const hasTimedAmounts = all.some(({ period, count }) => period && count) && !this.reader.times.hasOnlyDates;
    const unitless = all.filter(({ unit, count, column: { reader } }) =>
      count && !unit && !reader.isText && !reader.column.isOwn
    );
    const notes = [
      hasTimedAmounts && !this.reader.times.areEnds &&
      "Each amount was taken to be for the period that begins at its time. --period-end takes the one that ends there.",
      unitless.length > 0 &&
      `No unit is known for ${unitless.slice(0, 3).map(({ column }) => quoted(column.reader.column.label)).join(", ")}${
        unitless.length > 3 ? " and others" : ""
      }. A power or an energy counts toward totals only once --unit gives it one.`,
      this.#replaced > 0 &&
      `${this.#replaced} rows share their second with the row before. History keeps the last of each. If they are of several series, name the column that tells with --series-column.`,
    ];
    return {
      values: this.written,
      metrics: this.#introduced.size,
      from: all.reduce((from, series) => Math.min(from, series.from), Infinity),
      to: all.reduce((to, series) => Math.max(to, series.to), -Infinity),
      notes: notes.filter((note) => typeof note === "string"),
      columns: all.map((series) => series.report()),
    };
  }

  #seriesOf(column: ReadColumn): SeriesImport {
    let series = this.#series.get(column);
    if (!series) {
      this.#series.set(column, series = new SeriesImport(column, this.reader, this.options, this.storedUnits));
    }
    return series;
  }

  /** A column that could be two things follows the others, if they agree. One that is named as a day's says nothing. */
  #settle(due: SeriesImport[]): void {
    if (!due.length) return;
    const telling = [...this.#series.values()].filter((series) =>
      series.isEnergy && (series.waiting || series.count) &&
      !OF_A_DAY.test(series.column.reader.column.label.toLowerCase().replace(/\W+/g, "_"))
    );
    const meanings = new Set(telling.flatMap((series) => series.meaning ?? series.evidentMeaning() ?? []));
    const likely = meanings.size === 1 ? [...meanings][0] : undefined;
    const points = new Map(
      due.filter(({ isEnergy }) => isEnergy).slice(0, MAX_COMPARED).map((series) => [series, series.pointsInKwh()]),
    );
    for (const series of due) series.settle(likely, this.#batch);
    const flows = [...points].map(([{ meaning, column: { reader: { column } } }, points]) => (
      { meaning: meaning!, name: toName(column.label.slice(-MAX_NAME_LENGTH)), points, column }
    ));
    for (const flow of flows) {
      // History itself counts a device's energy and energy_today once.
      const isAgain = (other: typeof flow) =>
        flow.column.metric !== `${other.column.metric}_today` && repeats(flow, other);
      flow.column.isUncounted ||= !flow.column.isMapped && flows.some(isAgain);
    }
  }

  #write(): void {
    const all = [...this.#series.values()];
    for (const series of all) {
      const { device: id, quantity, reader: { column } } = series.column;
      // Skerry's own export has a column for each metric, with values or without.
      if (!series.meaning || column.leftOut || !(series.count || column.isOwn) || this.#introduced.has(series)) {
        continue;
      }
      this.#introduced.add(series);
      const isUncounted = column.isUncounted || (series.isEnergy && series.meaning === "reading");
      if (column.device || isUncounted) {
        const quantities = { [quantity]: { unit: series.unit || undefined, ...isUncounted && { coarse: true } } };
        this.target.introduce?.({
          id,
          name: column.device?.name ?? id,
          kind: column.device?.kind ?? "other",
          quantities,
        });
      }
      this.target.setUnit(column.metric, series.unit);
    }
    this.target.write(this.#batch.splice(0));
    this.written = total(all, "count");
  }
}

function total(all: SeriesImport[], of: "count" | "waiting"): number {
  return all.reduce((sum, series) => sum + series[of], 0);
}

function replaces(reading: Reading, before?: Reading): boolean {
  if (!before || Math.floor(before.time / 1000) !== Math.floor(reading.time / 1000)) return false;
  return Object.entries(reading.values).some(([quantity, value]) => (before.values[quantity] ?? value) !== value);
}
