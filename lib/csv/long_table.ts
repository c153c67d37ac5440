// Rows of several series in one table. Some of its columns say which series a row is of.
import { standardUnit } from "../model/quantities.ts";
import { toName } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { InputError, quoted } from "../util/errors.ts";
import type { Row } from "./csv_file.ts";
import { checkWidth, type Header, isOfUnits, timeTextOf } from "./header.ts";
import type { Cells, Heading, Table } from "./table.ts";

const VALUE = /^((read_)?value|state|reading|val|wert|volume)$/;
const AGGREGATE = /^(mean|median|first|last|sum|min|max)$/;
/** A column that names what is measured, the likeliest first. */
const QUANTITIES = [
  "entity_id",
  "statistic_id",
  "field",
  "metric",
  "quantity",
  "parameter",
  "variable",
  "series",
  "key",
  "topic",
  "channel",
  "sensor",
  "measurement",
  "name",
];
/** A column that may name what measures it. */
const DEVICE =
  /^((device|inverter|sensor|meter|plant|site|station|host|battery)(_?(id|name|sn|serial(_number)?))?|sn|serial(_number|_no)?|tags|name|id|location)$/;
/** InfluxDB's own, which are no data. */
const BOOKKEEPING = /^(result|table|_start|_stop|)$/;

const isInflux = ({ cells }: Header) =>
  cells.includes("_time") && (cells.includes("_value") || cells.includes("_measurement"));

/** The first InfluxDB calls the measurement "name". */
const isOldInflux = ({ cells }: Header) => /^name,(tags,)?time,/.test(cells.join());

function indexesOf(
  { cells, timeColumns }: Header,
  test: (name: string, cell: string, index: number) => boolean,
): number[] {
  return cells.flatMap((cell, i) =>
    !timeColumns.includes(i) && test(cell.includes(".") ? "" : toName(cell), cell, i) ? i : []
  );
}

/** The columns that could tell one device's rows from another's. */
export function deviceColumns(header: Header): number[] {
  return indexesOf(header, (name) => DEVICE.test(name));
}

/** The columns that tell the series apart. None if the table has a column for each. */
export function seriesColumns(header: Header, chosen?: string[]): number[] {
  if (chosen) {
    return chosen.filter((heading) => heading !== "none").map((heading) => {
      const [index] = indexesOf(header, (name, cell) => cell === heading || name === toName(heading));
      if (index === undefined) throw new InputError(`--series-column: No column is headed ${quoted(heading)}.`);
      return index;
    });
  }
  const rows = (header.below ?? []).map(({ cells }) => cells);
  if (isInflux(header)) {
    const isTag = (index: number) =>
      header.cells.includes("_value") || (header.groups?.[index] ?? String(!/^-?\d/.test(rows[0]?.[index]))) === "true";
    return indexesOf(header, (_, cell, i) => !BOOKKEEPING.test(cell) && cell !== "_value" && isTag(i));
  }
  const hasWords = (index: number) => rows.some((cells) => /[a-z]/i.test(cells[index] ?? ""));
  if (isOldInflux(header)) {
    return indexesOf(header, (name, _, i) => name === "tags" || (hasWords(i) && !VALUE.test(name)));
  }
  const naming = indexesOf(header, (name, _, i) => QUANTITIES.includes(name) && hasWords(i));
  const devices = deviceColumns(header);
  const isLong = naming.some((i) => /_id$/.test(header.cells[i])) ||
    (naming.length > 0 && indexesOf(header, (name) => VALUE.test(name)).length > 0);
  if (isLong) return [...new Set([...naming, ...devices])].sort((a, b) => a - b);
  const sharingTime = [...Map.groupBy(rows, (cells) => timeTextOf(header, cells)).values()];
  const timesApart = (index: number) =>
    sharingTime.filter((same) => same.some((cells) => cells[index] !== same[0][index])).length;
  const apart = devices.filter(timesApart);
  // Under any other heading, it must be what tells most rows apart, and not a state that once changed within a second.
  const isKey = (index: number) =>
    hasWords(index) && !isOfUnits(header, index) && timesApart(index) > Math.max(1, sharingTime.length / 2);
  return apart.length ? apart : indexesOf(header, (_name, _cell, i) => isKey(i)).slice(0, 1);
}

export class LongTable implements Table {
  readonly headings: Heading[] = [];
  readonly zone?: string;
  #known = new Map<string, Heading>();
  #keys!: number[];
  #values!: number[];
  #unit?: number;
  #groups?: string[];

  constructor(private header: Header, private chosen?: string[]) {
    this.zone = header.timeNote;
    this.#take(header);
  }

  read({ cells }: Row): Cells[] {
    if (cells[0] === "#group") this.#groups = cells;
    if (cells[0][0] === "#") return [];
    const timeHeading = this.header.cells[this.header.timeColumns[0]];
    // InfluxDB begins again with other columns.
    if (cells.includes(timeHeading) && !/\d/.test(timeTextOf(this.header, cells).replace(/\D\d+$/, ""))) {
      const timeColumns = this.header.timeColumns.map((index) => cells.indexOf(this.header.cells[index]));
      this.#take({ ...this.header, cells, timeColumns, groups: this.#groups });
      return [];
    }
    checkWidth(cells, this.header.cells.findLastIndex(Boolean) + 1, this.header);
    const key = JSON.stringify(this.#keys.map((index) => cells[index]));
    // A further column, such as a thermostat's target, is empty for the series that lack it.
    const indexes = this.#values.filter((index, i) =>
      cells[index] || (i === 0 && VALUE.test(toName(this.header.cells[index])))
    );
    const headings = indexes.map((index) =>
      this.#known.getOrInsertComputed(`${key}${this.header.cells[index]}`, () => this.#headingOf(cells, index))
    );
    const unit = this.#unit === undefined ? "" : cells[this.#unit];
    if (unit && headings[0]?.unit && unit !== headings[0].unit) {
      if (!baseUnit(unit)) {
        throw new InputError(`${quoted(headings[0].label)} was in ${headings[0].unit}, and is now in ${quoted(unit)}.`);
      }
      cells = cells.with(
        indexes[0],
        /\d$/.test(cells[indexes[0]]) ? `${cells[indexes[0]]} ${unit}` : cells[indexes[0]],
      );
    }
    return [{ time: timeTextOf(this.header, cells), headings, cells: indexes.map((index) => cells[index]) }];
  }

  #take(header: Header): void {
    this.header = header;
    this.#keys = seriesColumns(header, this.chosen);
    [this.#unit] = indexesOf(header, (_name, _cell, i) => isOfUnits(header, i) && !this.#keys.includes(i));
    const isData = (cell: string) =>
      isInflux(header) ? !BOOKKEEPING.test(cell) : cell !== "" && !/^last_(updated|reported|reset)$/.test(cell);
    this.#values = indexesOf(header, (_, cell, i) => isData(cell) && i !== this.#unit && !this.#keys.includes(i))
      .sort((a, b) => Number(VALUE.test(toName(header.cells[b]))) - Number(VALUE.test(toName(header.cells[a]))));
  }

  #headingOf(cells: string[], index: number): Heading {
    const column = this.header.cells[index];
    const isOld = isOldInflux(this.header);
    const keys = new Map(
      this.#keys.filter((i) => cells[i]).flatMap((i): [string, string][] => {
        const name = toName(this.header.cells[i]);
        if (name !== "tags") return [[isOld && name === "name" ? "measurement" : name, cells[i]]];
        return cells[i].split(",").map((tag) => [tag.split("=")[0], tag.slice(tag.indexOf("=") + 1)]);
      }),
    );
    const isMain = VALUE.test(toName(column)) || (isOld && this.#values.length === 1 && AGGREGATE.test(column));
    const inOrder = [...new Set(["measurement", "field", ...keys.keys()])].flatMap((name) => keys.get(name) ?? []);
    const label = [...inOrder, ...isMain && inOrder.length ? [] : [column]].join(" / ");
    let unit = isMain && this.#unit !== undefined ? cells[this.#unit] : undefined;
    if (keys.get("field") === "value") keys.delete("field");
    // A measurement called "PV power" is the quantity, and its fields only say whose.
    const isQuantity = (name: string) =>
      name === "measurement" && !keys.has("field") && Boolean(standardUnit(toName(keys.get(name)!)));
    const naming = QUANTITIES.find((name) => keys.has(name) && (isMain || name.endsWith("_id") || isQuantity(name))) ??
      (isMain ? [...keys.keys()].find((name) => !DEVICE.test(name)) : undefined);
    const words = [
      naming && keys.get(naming),
      naming === "entity_id" && keys.get("field"),
      !(isMain && naming) && column,
    ];
    if (naming === "entity_id") {
      // Home Assistant files each entity under its unit.
      const measurement = keys.get("measurement");
      if (measurement && isMain && !keys.has("field") && baseUnit(measurement)) unit = measurement;
      return { label, name: words.filter(Boolean).join("_"), unit: unit || undefined };
    }
    keys.delete(naming!);
    const device = [...new Set([keys.get("measurement"), ...keys.values()])].filter(Boolean).join(" ");
    if (naming === "measurement") words.reverse();
    return { label, name: words.filter(Boolean).join(" "), device: device || undefined, unit: unit || undefined };
  }
}
