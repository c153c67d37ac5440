import { type DeviceInfo, unitsOf } from "../model/device.ts";
import type { ImportResult } from "../model/import_report.ts";
import type { Reading } from "../model/reading.ts";
import { InputError } from "../util/errors.ts";
import { Ambiguous } from "./column_reader.ts";
import { CsvFile } from "./csv_file.ts";
import { findHeader, type Header } from "./header.ts";
import { type RowOptions, RowReader } from "./row_reader.ts";

/** @deprecated Import it from lib/model/import_report.ts. */
export type { ImportResult } from "../model/import_report.ts";

const BATCH_VALUES = 200_000;
const HEADER_SEARCH_CHARS = 2 ** 20;

export interface ImportOptions extends RowOptions {
  encoding?: string;
  timeColumn?: string;
  onProgress?(share: number, values: number): void;
}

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

/** Reads a whole CSV file into `target`. Throws an InputError that names the first bad line. */
export async function importCsv(path: string, target: ImportTarget, options: ImportOptions): Promise<ImportResult> {
  const file = await CsvFile.open(path, options.encoding);
  const header = findHeader(path, await file.start(HEADER_SEARCH_CHARS), options.timeColumn);
  const atLine = (line: number, error: unknown) =>
    error instanceof InputError ? new InputError(`${path}, line ${line}: ${error.message}`) : error;
  let reader: RowReader;
  try {
    reader = new RowReader(header, options, new Map([...unitsOf(target.devices())].filter(([, unit]) => unit)));
  } catch (error) {
    throw atLine(header.line, error);
  }

  const result: ImportResult = { values: 0, metrics: reader.columns.length, from: Infinity, to: -Infinity, notes: [] };
  const previous = new Map<string, Reading>();
  let replaced = 0;
  let batch: Reading[] = [];
  let written = 0;
  const flush = () => {
    for (const { reader: { column, unit } } of reader.columns) target.setUnit(column.metric, unit);
    target.write(batch);
    [batch, written] = [[], result.values];
    options.onProgress?.(file.progress, written);
  };

  for await (const rows of file.rows(header.delimiter, header.line + 1)) {
    for (let i = 0; i < rows.length; i++) {
      try {
        for (const reading of reader.read(rows[i])) {
          batch.push(reading);
          result.values += Object.keys(reading.values).length;
          [result.from, result.to] = [Math.min(result.from, reading.time), Math.max(result.to, reading.time)];
          if (replaces(reading, previous.get(reading.device))) replaced++;
          previous.set(reading.device, reading);
        }
      } catch (error) {
        if (!(error instanceof Ambiguous && await settle(error.question, reader, file, header))) {
          throw atLine(rows[i].line, error);
        }
        i--;
      }
    }
    if (result.values - written >= BATCH_VALUES) flush();
  }
  flush();

  if (file.guessed) {
    result.notes.push(`The file is not UTF-8, and was read as ${file.encoding}. --encoding chooses another.`);
  }
  if (reader.usedLocalTimes) {
    result.notes.push(`Times were taken as ${reader.timezone}. --timezone chooses another zone.`);
  }
  if (replaced) {
    result.notes.push(`${replaced} rows share their second with the row before. History keeps the last of each.`);
  }
  return result;
}

function replaces(reading: Reading, before?: Reading): boolean {
  if (!before || Math.floor(before.time / 1000) !== Math.floor(reading.time / 1000)) return false;
  return Object.entries(reading.values).some(([quantity, value]) => (before.values[quantity] ?? value) !== value);
}

/** Looks through the file for a row that reads only one way. Returns whether the question is settled. */
async function settle(
  question: Ambiguous["question"],
  reader: RowReader,
  file: CsvFile,
  header: Header,
): Promise<boolean> {
  let commaInCell = false;
  for await (const rows of file.rows(header.delimiter, header.line + 1)) {
    if (rows.some((row) => reader.learn(question, row))) return true;
    commaInCell ||= rows.some(({ cells }) => cells.some((cell) => /^\W?\d+,\d/.test(cell)));
  }
  // Where commas divide the cells and none is in a number, a point is a decimal point.
  if (question === "decimal" && header.delimiter !== ";" && !commaInCell) reader.decimal = ".";
  return question === "decimal" && reader.decimal !== undefined;
}
