import { parse } from "csv-parse/sync";
import { toName } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { InputError, quoted } from "../util/errors.ts";
import type { DecimalMark } from "./cells.ts";
import { LINE_END, type Row } from "./csv_file.ts";
import { CLOCK, isBareDate, isStamp } from "./dates.ts";
import { splitLabel } from "./heading_units.ts";
import { TOTAL } from "./table.ts";

/** @deprecated Import it from column_names.ts. */
export type { Column } from "./column_names.ts";
/** @deprecated Import it from heading_units.ts. */
export { splitLabel } from "./heading_units.ts";
/** @deprecated Import it from row_reader.ts. */
export { valueColumns } from "./row_reader.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_PREAMBLE_LINES = 100;
export const MAX_HEADER_ROWS = 8;
const SAMPLE_ROWS = 500;
const DATE_NAMES = /^(local_)?(date|day|datum|fecha|data|dato|paivamaara|pvm)$/;
const TIME_NAMES =
  /^(local_|utc_|unix_)?(time|time_?stamp|date_?time|last_changed|ts|epoch|zeit|uhrzeit|zeitstempel|heure|hora|aika|tid|tijd)(_utc|_local|_m?s)?$/;

export interface Header {
  delimiter: string;
  line: number;
  cells: string[];
  /** One column, or a date and a time of day. None if time runs across. */
  timeColumns: number[];
  /** What the time column's heading says of its zone, as in `time (UTC)`. */
  timeNote?: string;
  /** The header's line as it is written. */
  text?: string;
  /** The first rows under it. */
  below?: Row[];
  /** The row above it, which may name devices, and InfluxDB's row that marks the tags. */
  above?: string[];
  groups?: string[];
  /** As a line above it declares. */
  decimal?: DecimalMark;
}

/** Finds the header among a file's first lines, past any title, and with it the delimiter. */
export function findHeader(path: string, start: string, timeColumn?: string): Header {
  const lines = start.split(LINE_END, MAX_PREAMBLE_LINES + SAMPLE_ROWS);
  if (!start.trim()) throw new InputError(`${path} is empty.`);
  const named = bestOf(lines, (cells) => findTimeColumns(cells, timeColumn));
  const across = timeColumn ? undefined : findAcross(lines.slice(0, named?.line ?? MAX_PREAMBLE_LINES));
  const header = across ?? named ?? (timeColumn ? undefined : findByItsRows(lines));
  if (!header) {
    throw new InputError(
      `${path} has no header with a ${quoted(timeColumn ?? "time")} column and another beside it. ` +
        `Its first line is ${
          quoted(lines.find((line) => line.trim()) ?? "")
        }. Add a header, or name the column with --time-column.`,
    );
  }
  const { line, delimiter, cells } = header;
  const below = rowsBelow(lines, line, delimiter, SAMPLE_ROWS);
  const timeColumns = withClock(header, below);
  const heading = cells[timeColumns.at(-1)!] ?? "";
  const before = lines.slice(0, line - 1).filter((text) => text.trim());
  const declared = /decimal ?(?:point|mark|separator)\W+(comma|dot|point)/i.exec(before.join())?.[1];
  const groups = before.findLast((text) => text.startsWith("#group"));
  return {
    ...header,
    timeNote: splitLabel(heading)[1] ?? /(?<![a-z])(utc|gmt)([-+][\d:]+)?(?![a-z])/i.exec(heading)?.[0],
    text: lines[line - 1],
    timeColumns,
    below,
    above: before.length ? splitLine(before.at(-1)!, delimiter) : undefined,
    groups: groups?.split(delimiter),
    decimal: declared === undefined ? undefined : (declared.toLowerCase() === "comma" ? "," : "."),
  };
}

/** A column of dates may have its times of day under any heading, such as "Start time". */
function withClock({ cells, timeColumns }: Header, below: Row[]): number[] {
  const rows = below.map(({ cells }) => cells).filter((cells) => isStamp(cells[timeColumns[0]] ?? ""));
  const dates = rows.map((cells) => cells[timeColumns[0]]);
  if (timeColumns.length !== 1 || !dates.every(isBareDate) || new Set(dates).size === dates.length) return timeColumns;
  const clock = cells.findIndex((_, i) =>
    rows.every((row) => CLOCK.test(row[i] ?? "") || (i !== timeColumns[0] && isStamp(row[i] ?? "", true)))
  );
  return clock < 0 ? timeColumns : [...timeColumns, clock];
}

function rowsBelow(lines: string[], line: number, delimiter: string, count: number): Row[] {
  const texts = lines.map((text, i) => ({ text, line: i + 1 })).slice(line).filter(({ text }) =>
    /[^\s,;|"]/.test(text) && text[0] !== "#"
  );
  // A line that is no row by itself begins one with a line break in a cell.
  const cellsOf = (text: string, cells = splitLine(text, delimiter)) => cells.length ? cells : text.split(delimiter);
  return texts.slice(0, count).map(({ text, line }) => ({ line, cells: cellsOf(text) }));
}

function bestOf(lines: string[], timeColumnsIn: (cells: string[]) => number[]): Header | undefined {
  const candidates = lines.slice(0, MAX_PREAMBLE_LINES).flatMap((text, i) =>
    DELIMITERS.filter((delimiter) => text.includes(delimiter)).flatMap((delimiter): (Header & { fit: number })[] => {
      const cells = splitLine(text, delimiter);
      const timeColumns = timeColumnsIn(cells);
      if (!timeColumns.length || cells.filter(Boolean).length <= timeColumns.length) return [];
      // A title such as "Date;1.4.2026" has a time column too. The real header has names, and times below it.
      const below = lines.slice(i + 1).filter((line) => /\w/.test(line)).slice(0, 2).map((line) =>
        line.split(delimiter)
      );
      const fit = Number(cells.every((cell) => !/^[\d\s.,:/TZ+-]+$/.test(cell))) +
        Number(below.some((row) => /\d\d/.test(row[timeColumns[0]] ?? "")));
      return [{ delimiter, line: i + 1, cells, timeColumns, fit }];
    })
  );
  // Once rows have begun under a header, a later line that looks like one is a text in those rows.
  const first = candidates.find(({ fit }) => fit === 2);
  const isRow = (text: string, i: number) =>
    i >= first!.line && /^\W?\d.*\d\d/.test(text.split(first!.delimiter)[first!.timeColumns[0]] ?? "");
  const rowsBegin = first ? lines.findIndex(isRow) : -1;
  return candidates.filter(({ line }) => rowsBegin < 0 || line <= rowsBegin).sort((a, b) =>
    b.fit - a.fit || b.cells.filter(Boolean).length - a.cells.filter(Boolean).length
  )[0];
}

/** A line of dates after a few words, and numbers below the dates. */
function findAcross(lines: string[]): Header | undefined {
  for (const [i, text] of lines.entries()) {
    for (const delimiter of DELIMITERS.filter((delimiter) => text.includes(delimiter))) {
      const cells = splitLine(text, delimiter);
      const first = cells.findIndex((cell) => isStamp(cell, true));
      const times = cells.slice(first).filter((cell) => cell && !TOTAL.test(cell));
      const isEnough = times.length > 2 || (cells[0] === "entity_id" && times.length > 0);
      if (first > 0 && isEnough && times.every((cell) => isStamp(cell, true))) {
        return { delimiter, line: i + 1, cells, timeColumns: [] };
      }
    }
  }
}

/** With no heading that is known to be a time's: the last row of words above the first rows that have dates. */
function findByItsRows(lines: string[]): Header | undefined {
  const found = DELIMITERS.flatMap((delimiter) => {
    const rows = rowsBelow(lines.slice(0, MAX_PREAMBLE_LINES), 0, delimiter, MAX_PREAMBLE_LINES).filter(({ cells }) =>
      cells.length > 1
    );
    const timeIn = (row?: Row) =>
      row?.cells.findIndex((cell) => isStamp(cell, true) || /^1\d{9}(\d{3}){0,3}$/.test(cell)) ?? -1;
    const hasNumber = ({ cells }: Row, time: number) =>
      cells.some((cell, i) => i !== time && /^\W?\d/.test(cell) && !isStamp(cell, true));
    const at = rows.findIndex((row, i) =>
      i > 0 && timeIn(row) >= 0 && hasNumber(row, timeIn(row)) && timeIn(rows[i + 1] ?? row) === timeIn(row)
    );
    if (at < 0) return [];
    const time = timeIn(rows[at]);
    // The header begins with the first of the rows above that are as wide, and have nothing where the time is.
    const hasUnits = ({ cells }: Row) => cells.some((cell) => baseUnit(cell.replace(/^[([]|[)\]]$/g, "")));
    const isAsWide = (row?: Row) => row && row.cells.length >= rows[at].cells.length;
    let top = at - 1;
    if (hasUnits(rows[top]) && isAsWide(rows[top - 1])) top--;
    while (
      at - top < MAX_HEADER_ROWS && !rows[top].cells[time] && isAsWide(rows[top - 1]) && !rows[top - 1].cells[time]
    ) top--;
    const { line, cells } = rows[top];
    return cells.some((cell) => /^[-\d\s.,:/]+$/.test(cell)) ? [] : { delimiter, line, cells, timeColumns: [time] };
  });
  return found.sort((a, b) => b.cells.length - a.cells.length)[0];
}

/** Whether a column gives the unit of another, by its heading or its first rows. */
export function isOfUnits({ cells, below = [] }: Header, index: number): boolean {
  const sample = below.map(({ cells }) => cells[index] ?? "").filter(Boolean);
  return /^(units?|unit_of_measurement|einheit)$/i.test(cells[index] ?? "") ||
    (sample.length > 1 && sample.every((cell) => cell.length > 1 && baseUnit(cell)));
}

export function timeTextOf({ timeColumns }: Header, cells: string[]): string {
  const [first, second] = [
    cells[timeColumns[0]] ?? "",
    timeColumns.length > 1 ? cells[timeColumns[1]] ?? "" : undefined,
  ];
  if (second === undefined) return first;
  // A time column that has a date of its own needs no help from the date column.
  return /^\d{1,2}([:.]\d\d){1,2}(?![./-]?\d{4})|^$/.test(second) || second.length < 8
    ? `${first} ${second}`.trim()
    : second;
}

/** Throws an InputError unless a row has as many cells as its header. */
export function checkWidth(cells: string[], width: number, { delimiter }: Header, mayBeShort = false): void {
  if ((mayBeShort || cells.length >= width) && cells.findLastIndex(Boolean) < width) return;
  const hint = cells.length > width && delimiter === "," ? " A decimal comma needs quotes around its number." : "";
  throw new InputError(`This row has ${cells.length} cells, and the header has ${width}.${hint}`);
}

function splitLine(line: string, delimiter: string): string[] {
  try {
    const [cells = []] = parse(line.replace(/^#\s*/, ""), { delimiter, relax_quotes: true, ltrim: true }) as string[][];
    return cells.map((cell) => cell.trim());
  } catch {
    return [];
  }
}

function findTimeColumns(cells: string[], chosen?: string): number[] {
  const names = cells.map((cell) => cell.includes(".") ? "" : toName(splitLabel(cell)[0]));
  if (chosen) {
    return [cells.findIndex((cell, i) => cell === chosen || names[i] === toName(chosen))].filter((i) => i >= 0);
  }
  if (cells.includes("_time")) return [cells.indexOf("_time")];
  return [DATE_NAMES, TIME_NAMES].map((pattern) => names.findIndex((name) => pattern.test(name))).filter((i) => i >= 0);
}
