import { parse } from "csv-parse/sync";
import { isMetricId, toName } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { LINE_END } from "./csv_file.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_PREAMBLE_LINES = 100;
const DATE_NAMES = /^(local_)?(date|day|datum|fecha|data|dato|paivamaara|pvm)$/;
const TIME_NAMES =
  /^(local_|utc_|unix_)?(time|time_?stamp|date_?time|ts|epoch|zeit|uhrzeit|zeitstempel|heure|hora|aika|tid|tijd)(_utc|_local|_m?s)?$/;

export interface Column {
  index: number;
  /** As the file has it. */
  label: string;
  metric: string;
  unit?: string;
}

export interface Header {
  delimiter: string;
  line: number;
  cells: string[];
  /** One column, or a date and a time of day. */
  timeColumns: number[];
  /** What the time column's heading says of its zone, as in `time (UTC)`. */
  timeNote?: string;
}

/** `Power (kW)` and `power [kW]` give the name and the unit. */
export function splitLabel(label: string): [name: string, unit?: string] {
  const [, name, unit] = /^(.*\S)\s*[([]([^()[\]]*)[)\]]$/s.exec(label.slice(0, 500)) ?? [];
  return name ? [name, unit.trim() || undefined] : [label];
}

/** Finds the header among a file's first lines, past any title, and with it the delimiter. */
export function findHeader(path: string, start: string, timeColumn?: string): Header {
  const lines = start.split(LINE_END, MAX_PREAMBLE_LINES + 3);
  if (!start.trim()) throw new InputError(`${path} is empty.`);
  const candidates = lines.slice(0, MAX_PREAMBLE_LINES).flatMap((text, i) =>
    DELIMITERS.flatMap((delimiter): (Header & { fit: number })[] => {
      const cells = splitLine(text, delimiter);
      const timeColumns = findTimeColumns(cells, timeColumn);
      if (!timeColumns.length || cells.filter(Boolean).length <= timeColumns.length) return [];
      // A title such as "Date;1.4.2026" has a time column too. The real header has names, and times below it.
      const below = lines.slice(i + 1).filter((line) => /\w/.test(line)).slice(0, 2).map((line) =>
        line.split(delimiter)
      );
      const fit = Number(cells.every((cell) => !/^[\d\s.,:/TZ+-]+$/.test(cell))) +
        Number(below.some((row) => /\d\d/.test(row[timeColumns[0]] ?? "")));
      const heading = cells[timeColumns[timeColumns.length - 1]];
      const timeNote = splitLabel(heading)[1] ?? /(?<![a-z])utc(?![a-z])/i.exec(heading)?.[0];
      return [{ delimiter, line: i + 1, cells, timeColumns, timeNote, fit }];
    })
  );
  // Once rows have begun under a header, a later line that looks like one is a text in those rows.
  const first = candidates.find(({ fit }) => fit === 2);
  const isRow = (text: string, i: number) =>
    i >= first!.line && /^\W?\d.*\d\d/.test(text.split(first!.delimiter)[first!.timeColumns[0]] ?? "");
  const rowsBegin = first ? lines.findIndex(isRow) : -1;
  const [best] = candidates.filter(({ line }) => rowsBegin < 0 || line <= rowsBegin).sort((a, b) =>
    b.fit - a.fit || b.cells.filter(Boolean).length - a.cells.filter(Boolean).length
  );
  if (best) return best;
  throw new InputError(
    `${path} has no header with a ${quoted(timeColumn ?? "time")} column and another beside it. ` +
      `Its first line is ${
        quoted(lines.find((line) => line.trim()) ?? "")
      }. Add a header, or name the column with --time-column.`,
  );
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
  return [DATE_NAMES, TIME_NAMES].map((pattern) => names.findIndex((name) => pattern.test(name))).filter((i) => i >= 0);
}

/** The metric of each column that has a heading and is not the time. Throws an InputError without file and line. */
export function valueColumns({ cells, timeColumns }: Header, device?: string): Column[] {
  const columns = new Map<string, Column>();
  cells.forEach((label, index) => {
    if (!label || timeColumns.includes(index)) return;
    const [name, unit] = splitLabel(label);
    const metric = isMetricId(name.toLowerCase()) ? name.toLowerCase() : `${device}.${toName(name)}`;
    if (!device && !isMetricId(name.toLowerCase())) {
      throw new InputError(`The column ${quoted(label)} names no device. Add --device ID, or head it device.quantity.`);
    }
    if (!isMetricId(metric)) {
      throw new InputError(`The column ${quoted(label)} has no letters a to z to name it by. Rename it.`);
    }
    const twin = columns.get(metric);
    if (twin) {
      throw new InputError(`The columns ${quoted(twin.label)} and ${quoted(label)} are both ${metric}. Rename one.`);
    }
    columns.set(metric, { index, label, metric, unit });
  });
  return [...columns.values()];
}
