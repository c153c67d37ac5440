import { standardUnit } from "../model/quantities.ts";
import { type Reading, splitMetric, type Value } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { AcrossTable } from "./across_table.ts";
import { type DecimalMark, readNumber } from "./cells.ts";
import { type Column, ColumnNames } from "./column_names.ts";
import { type Ambiguous, ColumnReader } from "./column_reader.ts";
import type { Row } from "./csv_file.ts";
import { type DateOrder, orderIn } from "./dates.ts";
import type { Header } from "./header.ts";
import { type Layout, layoutOf } from "./layouts.ts";
import { deviceColumns, LongTable, seriesColumns } from "./long_table.ts";
import type { ReadingOptions } from "./options.ts";
import type { Heading, Table } from "./table.ts";
import { TimeReader } from "./time_reader.ts";
import { WideTable } from "./wide_table.ts";

export interface RowOptions extends ReadingOptions {
  siteTimezone: string;
  /** No time may be later than this. */
  latest: number;
  isWorkbook?: boolean;
}

export interface ReadColumn {
  reader: ColumnReader;
  device: string;
  quantity: string;
}

function tableOf(header: Header, chosen?: string[]): Table {
  if (!header.timeColumns.length) return new AcrossTable(header);
  if (seriesColumns(header, chosen).length) return new LongTable(header, chosen);
  return new WideTable(header, chosen ? [] : deviceColumns(header));
}

/** The metric of each column that has a heading and is not the time. Throws an InputError without file and line. */
export function valueColumns(header: Header, device?: string): Column[] {
  const { headings } = new WideTable(header);
  const names = new ColumnNames({ device }, headings);
  return headings.map((heading) => ({ ...names.name(heading), index: header.cells.indexOf(heading.label) }));
}

/** Turns the rows under one header into readings. Its errors leave naming the file and line to the caller. */
export class RowReader {
  /** It grows as the rows show more series. */
  readonly columns: ReadColumn[] = [];
  readonly layout?: Layout;
  readonly names: ColumnNames;
  readonly times: TimeReader;
  decimal?: DecimalMark;
  /** Is shown each cell's value. One that it takes, by returning true, is in no reading. */
  divert?: (column: ReadColumn, time: number, value: Value) => boolean;
  #table: Table;
  /** For looking ahead through the file, which must not move the other on. */
  #scout?: Table;
  #byHeading = new Map<Heading, ReadColumn>();

  constructor(private header: Header, private options: RowOptions, private storedUnits: Map<string, string>) {
    this.layout = layoutOf(header.text ?? "");
    this.#table = tableOf(header, options.seriesColumn);
    const isPlainCsv = !options.isWorkbook && this.#table instanceof WideTable;
    this.names = new ColumnNames(options, this.#table.headings, this.layout, isPlainCsv);
    this.times = new TimeReader(this.#table.zone, options, this.layout?.period === "day");
    this.times.dateOrder ??= orderIn(this.#table.timeFormat ?? "");
    this.times.areEnds = options.periodEnd ?? /\bend(ing)?\b/i.test(header.cells[header.timeColumns.at(-1)!] ?? "");
    this.decimal = options.decimal ?? header.decimal;
    for (const heading of this.#table.headings) this.#columnOf(heading);
  }

  get timezone(): string {
    return this.times.timezone;
  }

  get usedLocalTimes(): boolean {
    return this.times.usedLocalTimes;
  }

  get dateOrder(): DateOrder | undefined {
    return this.times.dateOrder;
  }

  set dateOrder(order: DateOrder | undefined) {
    this.times.dateOrder = order;
  }

  /** A reading for each device and time in the row. Nothing for a comment, a repeated header or a row of units. */
  read(row: Row): Reading[] {
    const groups = this.#table.read(row).map(({ time, headings, cells }) => {
      const columns = headings.map((heading) => this.#columnOf(heading));
      const values = columns.map(({ reader }, i) =>
        reader.column.leftOut ? null : reader.read(cells[i], row.line, this.decimal)
      );
      this.times.checkOrder(time);
      return { time, columns, values };
    });
    // Last, since a row that was ambiguous comes here twice, and what follows remembers what it has seen.
    return groups.flatMap(({ time: text, columns, values }) => {
      const time = this.times.read(text, this.#table instanceof WideTable ? undefined : columns[0]);
      if (values.some((value) => value !== null)) this.times.checkPast(time, text);
      const readings = new Map<string, Reading>();
      columns.forEach((column, i) => {
        const { device, quantity } = column;
        if (this.divert?.(column, time, values[i]) || values[i] === null) return;
        readings.getOrInsertComputed(device, () => ({ device, time, values: {} })).values[quantity] = values[i];
      });
      return [...readings.values()];
    });
  }

  /** Answers a question from a row that can be read only one way. Returns whether this row did. */
  learn(question: Ambiguous["question"], row: Row): boolean {
    return this.#lookAt(row).some(({ time, cells }) =>
      question === "order" ? this.times.learnOrder(time) : cells.some((cell) => {
        const number = readNumber(cell.slice(0, 400));
        if (!number || Number.isNaN(number["."]) === Number.isNaN(number[","])) return false;
        return this.decimal = Number.isNaN(number["."]) ? "," : ".";
      })
    );
  }

  /** Call it before `learn` goes through the file from its start. */
  lookAgain(): void {
    this.#scout = undefined;
  }

  #lookAt(row: Row): ReturnType<Table["read"]> {
    try {
      return (this.#scout ??= tableOf(this.header, this.options.seriesColumn)).read(row);
    } catch {
      // The reading proper will name that row.
      return [];
    }
  }

  #columnOf(heading: Heading): ReadColumn {
    let found = this.#byHeading.get(heading);
    if (found) return found;
    const column = this.names.name(heading);
    const [device, quantity] = splitMetric(column.metric);
    const own = this.storedUnits.get(column.metric) ?? standardUnit(quantity);
    const reader = column.leftOut ? new ColumnReader({ ...column, unit: undefined }, "") : new ColumnReader(
      column,
      isEnergyOntoPower(column, own) ? "" : own,
      Boolean(this.layout) || !(this.#table instanceof WideTable),
    );
    this.#byHeading.set(heading, found = { reader, device, quantity });
    this.columns.push(found);
    return found;
  }
}

/** Amounts may be mapped onto the power of their flow. They are then stored beside it. */
function isEnergyOntoPower({ isMapped, unit = "" }: Column, own: string): boolean {
  return Boolean(isMapped) && baseUnit(unit) === "kWh" && baseUnit(own) === "W";
}
