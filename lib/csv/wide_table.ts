// A column for each series, under one header row or several.
import { toName } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { InputError, quoted } from "../util/errors.ts";
import { readNumber } from "./cells.ts";
import type { Row } from "./csv_file.ts";
import { CLOCK, isStamp } from "./dates.ts";
import { checkWidth, type Header, isOfUnits, MAX_HEADER_ROWS, timeTextOf } from "./header.ts";
import { readHeading } from "./heading_units.ts";
import { type Cells, type Heading, type Table, TOTAL } from "./table.ts";
import { tidyUnit } from "./units.ts";

/** A header row that only sorts the columns, or gives serial numbers. */
const SAYS_NOTHING = /^(counter|analog|\d{6,})$/i;

const unbracketed = (cell: string) => cell.replace(/^[([]|[)\]]$/g, "").replace(/^-$/, "");

export class WideTable implements Table {
  readonly headings: Heading[] = [];
  readonly zone?: string;
  readonly timeFormat: string;
  #indexes: number[] = [];
  #unheaded: number[] = [];
  #lastHeaderLine: number;
  #width: number;
  #mayBeShort: boolean;
  /** Columns that give the unit of the one before them, and the unit that each began with. */
  #unitColumns = new Map<number, string>();
  #mayHaveTotal: boolean;
  /** By column, where each is a time of day and a row is a day. */
  #timesOfDay?: string[];
  #watch?: SeriesWatch;

  /** `suspects` are columns that may turn out to tell several series apart. */
  constructor(private header: Header, suspects: number[] = []) {
    const { cells, timeColumns, below = [] } = header;
    const hasValue = (cell: string, i: number) =>
      !timeColumns.includes(i) && readNumber(cell.slice(0, 400)) && !SAYS_NOTHING.test(cell);
    const isHeaderRow = ({ cells }: Row) =>
      !/^\W?\d/.test(timeTextOf(header, cells)) && !isStamp(timeTextOf(header, cells)) && !cells.some(hasValue);
    const firstRow = below.findIndex((row) => !isHeaderRow(row));
    const more = below.slice(0, Math.min(MAX_HEADER_ROWS - 1, firstRow < 0 ? 1 : firstRow));
    this.#lastHeaderLine = more.at(-1)?.line ?? header.line;
    const { names, units } = this.#sortHeaderRows(more.map(({ cells }) => cells));
    this.#width = Math.max(timeColumns.at(-1)! + 1, ...[cells, ...names].map((row) => row.findLastIndex(Boolean) + 1));
    this.zone =
      [header.timeNote, ...more.map((row) => row.cells[timeColumns[0]])].find((note) =>
        /^(UTC|GMT|[-+]\d|[A-Z]\w+\/[A-Z])/i.test(note ?? "")
      ) ??
        header.timeNote;

    this.timeFormat = [cells, ...more.map((row) => row.cells)].map((row) => row[timeColumns[0]]).join(" ");
    const rows = below.slice(more.length).map(({ cells }) => cells);
    // Some tools end a row early where a last column of notes is empty.
    this.#mayBeShort = /^(notes?|comments?)$/i.test(cells[this.#width - 1] ?? "") &&
      rows.some((row) => row.length === this.#width - 1);
    /** Whether a header row says the same of all of a device's columns, as its model does. */
    const isSameBeside = (index: number, row: number) =>
      names[0].filter((device) => device === names[0][index]).length > 1 &&
      names[0].every((device, i) => device !== names[0][index] || names[row][i] === names[row][index]);

    for (let index = 0; index < this.#width; index++) {
      if (timeColumns.includes(index)) continue;
      const words = names.map((row) => row[index] ?? "");
      const label = words.filter(Boolean).join(" / ");
      // A first column without a heading is a table's row numbers.
      if (!label) index && this.#unheaded.push(index);
      if (!label) continue;
      const [device, ...rest] = words.filter(Boolean);
      const sample = rows.slice(0, 20).map((cells) => cells[index] ?? "");
      const isTimeAgain = /^(time_?zone|tz)$/.test(toName(label)) ||
        (/(^|[\s_])(time|date|end|start|stop|to|until)($|[\s_])/i.test(label) && sample.length > 0 &&
          sample.every((cell) => isStamp(cell, true) || CLOCK.test(cell)));
      const givesUnit = isOfUnits(header, index) && this.headings.length > 0 && Boolean(baseUnit(sample[0] ?? ""));
      if (givesUnit) {
        this.headings.at(-1)!.unit = sample[0];
        this.#unitColumns.set(index, sample[0]);
        continue;
      }
      this.#indexes.push(index);
      this.headings.push({
        label,
        ...rest.length
          ? { device, name: rest.length > 1 && isSameBeside(index, 1) ? rest.slice(1).join(" ") : rest.join(" ") }
          : { name: device },
        unit: unbracketed(units?.[index] ?? "") || undefined,
        ...isTimeAgain && { leftOut: "It only says more of the time." },
      });
    }
    this.#mayHaveTotal = this.headings.some(({ name, unit = readHeading(name).unit }) =>
      unit && baseUnit(unit) === "kWh"
    );
    if (suspects.length) this.#watch = new SeriesWatch(header, suspects);
    if (this.headings.filter(({ label }) => CLOCK.test(label)).length >= 12) {
      this.#timesOfDay = this.headings.map(({ label }) => CLOCK.test(label) ? label : "");
      this.headings = [{ label: "value", name: "value" }];
    }
  }

  read({ line, cells }: Row): Cells[] {
    const time = timeTextOf(this.header, cells);
    if (line <= this.#lastHeaderLine || cells[0][0] === "#" || time === timeTextOf(this.header, this.header.cells)) {
      return [];
    }
    if (this.#mayHaveTotal && TOTAL.test(time || cells[0])) return [];
    if (this.#mayBeShort && cells.length === this.#width - 1) cells = [...cells, ""];
    checkWidth(cells, this.#width, this.header);
    for (const [index, unit] of this.#unitColumns) {
      if (!cells[index] || cells[index] === unit) continue;
      throw new InputError(
        `This row is in ${quoted(cells[index])}, and the first is in ${unit}. Import each kind from a file of its own.`,
      );
    }
    const stray = this.#unheaded.find((index) => cells[index]);
    if (stray) throw new InputError(`Column ${stray + 1} has a value but no heading. Give it one, or remove it.`);
    this.#watch?.see(cells, time);
    const { headings } = this;
    const values = this.#indexes.map((index) => cells[index]);
    return this.#timesOfDay?.flatMap((ofDay, i) =>
      ofDay && values[i] ? { time: `${time} ${ofDay}`, headings, cells: [values[i]] } : []
    ) ??
      [{ time, headings, cells: values }];
  }

  /** Tells a row of units from rows of names. Where names repeat, the first row of them is the devices. */
  #sortHeaderRows(more: string[][]): { names: string[][]; units?: string[] } {
    const { cells, timeColumns, above } = this.header;
    const filled = (row: string[]) => row.filter((cell, i) => cell && !timeColumns.includes(i));
    const repeats = (row: string[]) => new Set(filled(row)).size < filled(row).length;
    const known = (row: string[]) => filled(row).filter((cell) => baseUnit(tidyUnit(unbracketed(cell))!)).length;
    // Below two rows of names, a few units that Skerry knows will do.
    const isRowOfUnits = (row: string[], i: number) =>
      2 * known(row) >= filled(row).length || (i > 0 && known(row) > 0);
    const isNamedAlready = more.length === 1 && !repeats(cells) && filled(more[0]).length <= filled(cells).length;
    const units = more.findLast(isRowOfUnits) ?? (isNamedAlready ? more[0] : undefined);
    const names = [
      cells,
      ...more.filter((row) => row !== units && !filled(row).every((cell) => SAYS_NOTHING.test(cell))),
    ];
    if (names.length === 1 && repeats(cells) && above) names.unshift(above);
    if (names.length === 1) return { names, units };
    // A spreadsheet gives a merged cell's text in its first column alone.
    let last = "";
    const devices = names[1].map((
      name,
      i,
    ) => (last = timeColumns.includes(i) ? "" : names[0][i] || last, name || names[0][i] ? last : ""));
    return { names: [devices, ...names.slice(1)], units };
  }
}

/** Refuses a file in which the same time comes again for another device, beyond what its first rows showed. */
class SeriesWatch {
  #firstTimes = new Set<string>();
  #firstKey?: string;

  constructor(private header: Header, private columns: number[]) {}

  see(cells: string[], time: string): void {
    const key = this.columns.map((index) => cells[index]).join();
    if (key === (this.#firstKey ??= key)) {
      if (this.#firstTimes.size < 1000) this.#firstTimes.add(time.slice(0, 16));
    } else if (this.#firstTimes.has(time.slice(0, 16))) {
      const heading = quoted(this.header.cells[this.columns[0]]);
      throw new InputError(
        `This row's time has come before, with another ${heading}. Add --series-column ${heading}, or --series-column none.`,
      );
    }
  }
}
