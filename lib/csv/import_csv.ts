import { unitsOf } from "../model/device.ts";
import type { ImportResult } from "../model/import_report.ts";
import { InputError } from "../util/errors.ts";
import { Ambiguous } from "./column_reader.ts";
import { CsvFile } from "./csv_file.ts";
import { findHeader, type Header } from "./header.ts";
import { type ImportTarget, ImportWriter } from "./import_writer.ts";
import { type RowOptions, RowReader } from "./row_reader.ts";

export type { ImportTarget };
/** @deprecated Import it from lib/model/import_report.ts. */
export type { ImportResult } from "../model/import_report.ts";

const HEADER_SEARCH_CHARS = 2 ** 20;

export interface ImportOptions extends RowOptions {
  onProgress?(share: number, values: number): void;
}

/** Reads a whole CSV file or workbook into `target`. Throws an InputError that names the first bad line. */
export async function importCsv(path: string, target: ImportTarget, options: ImportOptions): Promise<ImportResult> {
  const file = await CsvFile.open(path, options.encoding, options.sheet);
  const header = findHeader(path, await file.start(HEADER_SEARCH_CHARS), options.timeColumn);
  const atLine = (line: number | undefined, error: unknown) =>
    error instanceof InputError ? new InputError(`${path}${line ? `, line ${line}` : ""}: ${error.message}`) : error;
  const storedUnits = new Map([...unitsOf(target.devices())].filter(([, unit]) => unit));
  let reader: RowReader;
  try {
    reader = new RowReader(header, { ...options, isWorkbook: file.isWorkbook }, storedUnits);
  } catch (error) {
    throw atLine(header.line, error);
  }
  const writer = new ImportWriter(reader, target, options, storedUnits);
  const ofWholeFile = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw atLine(undefined, error);
    }
  };

  for await (const rows of file.rows(header.delimiter, header.line + 1)) {
    for (let i = 0; i < rows.length; i++) {
      try {
        writer.add(reader.read(rows[i]));
      } catch (error) {
        if (!(error instanceof Ambiguous && await settle(error.question, reader, file, header))) {
          throw atLine(rows[i].line, error);
        }
        i--;
      }
    }
    if (ofWholeFile(() => writer.writeIfDue())) options.onProgress?.(file.progress, writer.written);
  }
  const result = ofWholeFile(() => writer.finish());
  options.onProgress?.(file.progress, result.values);

  const notes = [
    ...file.notes,
    file.guessed && `The file is not UTF-8, and was read as ${file.encoding}. --encoding chooses another.`,
    reader.usedLocalTimes && `Times were taken as ${reader.timezone}. --timezone chooses another zone.`,
    ...result.notes,
  ];
  return {
    ...result,
    notes: notes.filter((note) => typeof note === "string"),
    ...reader.layout && { layout: reader.layout.name },
  };
}

/** Looks through the file for a row that reads only one way. Returns whether the question is settled. */
async function settle(
  question: Ambiguous["question"],
  reader: RowReader,
  file: CsvFile,
  header: Header,
): Promise<boolean> {
  let commaInCell = false;
  reader.lookAgain();
  for await (const rows of file.rows(header.delimiter, header.line + 1)) {
    if (rows.some((row) => reader.learn(question, row))) return true;
    commaInCell ||= rows.some(({ cells }) => cells.some((cell) => /^\W?\d+,\d/.test(cell)));
  }
  // Where commas divide the cells and none is in a number, a point is a decimal point.
  if (question === "decimal" && header.delimiter !== ";" && !commaInCell) reader.decimal = ".";
  if (question === "order") reader.dateOrder = reader.times.likelyOrder;
  return (question === "order" ? reader.dateOrder : reader.decimal) !== undefined;
}
