import { MAX_TEXT_LENGTH, type Value } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { type DecimalMark, isMissing, readNumber } from "./cells.ts";
import type { Column } from "./header.ts";
import { converter, usualSpelling } from "./units.ts";

const MAX_UNIT_LENGTH = 16;

/** Thrown for a cell that reads two ways. The importer settles the question from the whole file, and tries again. */
export class Ambiguous extends InputError {
  constructor(readonly question: "decimal" | "order", message: string) {
    super(message);
  }
}

/** Reads one column's cells as values in the unit of its metric. */
export class ColumnReader {
  #given?: string;
  #convert = (value: number) => value;
  #first?: { isText: boolean; line: number; cell: string };

  /** `unit` is the one that the metric has in history, or by its name; "" leaves it to the file. */
  constructor(readonly column: Column, public unit: string) {
    if (column.unit) this.setUnit(column.unit);
  }

  /** Takes the unit that the file gives, in a heading or a cell. */
  setUnit(spelt: string): void {
    const given = usualSpelling(spelt);
    if (given === this.#given) return;
    if (!this.unit && given.length > MAX_UNIT_LENGTH) return;
    const convert = converter(given, this.unit ||= given);
    if (!convert || this.#given) {
      throw new InputError(
        `The column ${quoted(this.column.label)} is in ${quoted(spelt)}, but ${this.column.metric} is in ` +
          `${this.#given ?? this.unit}. Convert the column, or give it another name.`,
      );
    }
    [this.#given, this.#convert] = [given, convert];
  }

  /** Null for an empty cell. Throws an InputError. */
  read(cell: string, line: number, mark: DecimalMark | undefined): Value {
    if (cell[0] === "'") return this.#text(cell.slice(1));
    const number = cell.length <= 400 ? readNumber(cell) : undefined;
    if (!number && isMissing(cell)) return null;
    const isText = !number;
    const first = this.#first ??= { isText, line, cell };
    if (first.isText !== isText) {
      const [text, at] = isText ? [cell, ""] : [first.cell, ` on line ${first.line}`];
      throw new InputError(
        `${quoted(text)}${at} is not a number, and the column ${quoted(this.column.label)} has numbers. ` +
          `Correct or empty the cell, or start it with ' to keep it as text.`,
      );
    }
    if (!number) return this.#text(cell);

    if (number.unit) this.setUnit(number.unit);
    const [point, comma] = [number["."], number[","]];
    const twoWays = !Number.isNaN(point) && !Number.isNaN(comma) && point !== comma;
    if (twoWays && !mark) {
      throw new Ambiguous(
        "decimal",
        `${quoted(cell)} could be ${point} or ${comma}. Add --decimal point or --decimal comma.`,
      );
    }
    const value = this.#convert(twoWays ? number[mark!] : Number.isNaN(point) ? comma : point);
    if (Number.isFinite(value)) return value;
    throw new InputError(
      `${quoted(cell)} in the column ${quoted(this.column.label)} is not a number. Correct the cell.`,
    );
  }

  #text(text: string): string {
    if (text.length <= MAX_TEXT_LENGTH) return text;
    throw new InputError(
      `A text in the column ${quoted(this.column.label)} is longer than ${MAX_TEXT_LENGTH} characters.`,
    );
  }
}
