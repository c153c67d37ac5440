import { standardUnit } from "../model/quantities.ts";
import { type Reading, splitMetric } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { findTimezone } from "../util/moment.ts";
import { type DecimalMark, readNumber } from "./cells.ts";
import { Ambiguous, ColumnReader } from "./column_reader.ts";
import type { Row } from "./csv_file.ts";
import { type DateOrder, possibleOrders, readStamp } from "./dates.ts";
import { type Header, valueColumns } from "./header.ts";
import { LocalTimes } from "./local_times.ts";

export interface RowOptions {
  device?: string;
  /** For times without an offset. Beats what the header says, which beats `siteTimezone`. */
  timezone?: string;
  siteTimezone: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** No time may be later than this. */
  latest: number;
}

/** Turns the rows under one header into readings. Its errors leave naming the file and line to the caller. */
export class RowReader {
  readonly columns: { reader: ColumnReader; device: string; quantity: string }[];
  readonly timezone: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  usedLocalTimes = false;
  #localTimes: LocalTimes;
  #unheaded: number[];
  #width: number;
  #rowsRead = 0;

  constructor(private header: Header, private options: RowOptions, storedUnits: Map<string, string>) {
    this.columns = valueColumns(header, options.device).map((column) => {
      const [device, quantity] = splitMetric(column.metric);
      return {
        device,
        quantity,
        reader: new ColumnReader(column, storedUnits.get(column.metric) ?? standardUnit(quantity)),
      };
    });
    this.timezone = options.timezone ?? zoneIn(header.timeNote) ?? options.siteTimezone;
    this.#localTimes = new LocalTimes(this.timezone);
    [this.dateOrder, this.decimal] = [options.dateOrder, options.decimal];
    this.#width = header.cells.findLastIndex(Boolean) + 1;
    // A first column without a heading is a table's row numbers.
    this.#unheaded = header.cells.flatMap((cell, i) => !cell && i > 0 && i < this.#width ? i : []);
  }

  /** A reading for each device in the row. Nothing for a comment, a repeated header or a row of units. */
  read({ line, cells }: Row): Reading[] {
    const timeText = this.#timeText(cells);
    if (cells[0][0] === "#" || timeText === this.#timeText(this.header.cells)) return [];
    if (this.#rowsRead === 0 && !cells.some((cell) => /^\W*\d/.test(cell)) && !/\d\d/.test(timeText)) {
      return this.#takeUnits(cells);
    }
    this.#checkShape(cells);

    const readings = new Map<string, Reading>();
    for (const { reader, device, quantity } of this.columns) {
      const value = reader.read(cells[reader.column.index], line, this.decimal);
      if (value !== null) {
        readings.getOrInsertComputed(device, () => ({ device, time: 0, values: {} })).values[quantity] = value;
      }
    }
    // Last, since it remembers each time, and a row that was ambiguous comes here twice.
    const time = this.#readTime(timeText);
    this.#rowsRead++;
    return [...readings.values()].map((reading) => (reading.time = time, reading));
  }

  /** Answers a question from a row that can be read only one way. Returns whether this row did. */
  learn(question: Ambiguous["question"], { cells }: Row): boolean {
    if (question === "order") {
      const orders = possibleOrders(this.#timeText(cells));
      return orders?.length === 1 && Boolean(this.dateOrder = orders[0]);
    }
    return this.columns.some(({ reader }) => {
      const number = readNumber(cells[reader.column.index]?.slice(0, 400) ?? "");
      if (!number || Number.isNaN(number["."]) === Number.isNaN(number[","])) return false;
      return this.decimal = Number.isNaN(number["."]) ? "," : ".";
    });
  }

  #timeText(cells: string[]): string {
    const [first, second] = this.header.timeColumns.map((index) => cells[index] ?? "");
    if (second === undefined) return first;
    // A time column that has a date of its own needs no help from the date column.
    return /^\d{1,2}([:.]\d\d){1,2}(?![./-]?\d{4})|^$/.test(second) || second.length < 8
      ? `${first} ${second}`.trim()
      : second;
  }

  #readTime(text: string): number {
    if (!text) throw new InputError("This row has values but no time. Add the time, or remove the row.");
    if (!this.dateOrder && possibleOrders(text)?.length) {
      throw new Ambiguous(
        "order",
        `${quoted(text)} could have the day or the month first. Add --date-order dmy or --date-order mdy.`,
      );
    }
    const { ms, zoned } = readStamp(text, this.dateOrder);
    this.usedLocalTimes ||= !zoned;
    const time = zoned || ms < 0 ? ms : this.#localTimes.toInstant(ms);
    if (time < 0) throw new InputError(`${quoted(text)} is before 1970. Correct it, or remove the row.`);
    if (time > this.options.latest) {
      throw new InputError(`${quoted(text)} is in the future. Correct it, or set this machine's clock.`);
    }
    return time;
  }

  #checkShape(cells: string[]): void {
    if (cells.length < this.#width || cells.findLastIndex(Boolean) >= this.#width) {
      const hint = cells.length > this.#width && this.header.delimiter === ","
        ? " A decimal comma needs quotes around its number."
        : "";
      throw new InputError(`This row has ${cells.length} cells, and the header has ${this.#width}.${hint}`);
    }
    const stray = this.#unheaded.find((index) => cells[index]);
    if (stray) throw new InputError(`Column ${stray + 1} has a value but no heading. Give it one, or remove it.`);
  }

  #takeUnits(cells: string[]): Reading[] {
    for (const { reader } of this.columns) {
      const unit = cells[reader.column.index]?.replace(/^[([]|[)\]]$/g, "");
      if (unit && unit !== "-") reader.setUnit(unit);
    }
    this.#rowsRead++;
    return [];
  }
}

/** The zone in a heading's note: `UTC`, `UTC+2` or `Europe/Helsinki`. */
function zoneIn(note = ""): string | undefined {
  const [, sign, hours, minutes = "00"] = /^(?:UTC|GMT)?\s*([-+])(\d\d?):?(\d\d)?$/i.exec(note) ?? [];
  return findTimezone(sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : note);
}
