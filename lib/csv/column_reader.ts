import { MAX_TEXT_LENGTH, type Value } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import { type DecimalMark, isMissing, readNumber } from "./cells.ts";
import type { Column } from "./column_names.ts";
import { converter, storedUnitFor, usualSpelling } from "./units.ts";

const MAX_UNIT_LENGTH = 16;

/** Thrown for a cell that reads two ways. The importer settles the question from the whole file, and tries again. */
export class Ambiguous extends InputError {
  constructor(readonly question: "decimal" | "order", message: string) {
    super(message);
  }
}

/** Reads one column's cells as values in the unit of its metric. */
export class ColumnReader {
  /** The unit that the file gives for the whole column, or for its first cell that has one. */
  given?: string;
  #isPerCell = false;
  #converters = new Map<string, (value: number) => number>();
  #convert = (value: number) => value;
  #first?: { isText: boolean; line: number; cell: string };

  /**
   * `unit` is the one that the metric has in history, or by its name; "" leaves it to the file.
   * With `mayMix`, a text among numbers is no slip, since no person has typed the file.
   */
  constructor(readonly column: Column, public unit: string, private mayMix = false) {
    if (column.unit) this.setUnit(column.unit);
  }

  get isText(): boolean {
    return Boolean(this.#first?.isText);
  }

  /** Takes the unit that the file gives for the whole column. */
  setUnit(spelt: string): void {
    if (!this.unit && usualSpelling(spelt).length > MAX_UNIT_LENGTH) return;
    this.#convert = this.#converterFrom(spelt, this.column.keepsUnit ?? true);
  }

  #converterFrom(spelt: string, isKept: boolean): (value: number) => number {
    const given = usualSpelling(spelt);
    const convert = converter(given, this.unit ||= isKept ? given : storedUnitFor(given));
    this.given ??= given;
    if (convert) return convert;
    throw new InputError(
      `The column ${quoted(this.column.label)} is in ${quoted(spelt)}, but ${this.column.metric} is in ` +
        `${this.unit}. Convert the column, or give it another metric with --map.`,
    );
  }

  /** Null for an empty cell. Throws an InputError. */
  read(cell: string, line: number, mark: DecimalMark | undefined): Value {
    if (cell[0] === "'") return this.#text(cell.slice(1));
    let number = cell.length <= 400 ? readNumber(cell) : undefined;
    // Such as a version, 1.2.3.
    if (this.mayMix && number && Number.isNaN(number["."]) && Number.isNaN(number[","])) number = undefined;
    if (!number && this.#isMissing(cell)) return null;
    const isText = !number;
    const first = this.#first ??= { isText, line, cell };
    if (first.isText !== isText && !this.mayMix) {
      const [text, at] = isText ? [cell, ""] : [first.cell, ` on line ${first.line}`];
      throw new InputError(
        `${quoted(text)}${at} is not a number, and the column ${quoted(this.column.label)} has numbers. ` +
          `Correct or empty the cell, or start it with ' to keep it as text.`,
      );
    }
    if (!number) return this.#text(cell);

    const convert = number.unit ? this.#converterOfCell(number.unit) : this.#convert;
    if (!number.unit && this.#isPerCell && this.#converters.size > 1 && number["."] !== 0) {
      throw new InputError(
        `${quoted(cell)} has no unit, and the column ${
          quoted(this.column.label)
        } has several. Add one, or give it with --unit.`,
      );
    }
    const [point, comma] = [number["."], number[","]];
    const twoWays = !Number.isNaN(point) && !Number.isNaN(comma) && point !== comma;
    if (twoWays && !mark) {
      throw new Ambiguous(
        "decimal",
        `${quoted(cell)} could be ${point} or ${comma}. Add --decimal point or --decimal comma.`,
      );
    }
    const value = convert(twoWays ? number[mark!] : Number.isNaN(point) ? comma : point);
    if (Number.isFinite(value)) return value;
    throw new InputError(
      `${quoted(cell)} in the column ${quoted(this.column.label)} is not a number. Correct the cell.`,
    );
  }

  /** A cell without a unit is in that of the heading, or else of the first cell that has one. */
  #converterOfCell(spelt: string): (value: number) => number {
    return this.#converters.getOrInsertComputed(spelt, () => {
      const isFirst = !this.given;
      const convert = this.#converterFrom(spelt, false);
      if (isFirst) [this.#convert, this.#isPerCell] = [convert, true];
      return convert;
    });
  }

  /** Skerry's own exports have such words as the states that they are. */
  #isMissing(cell: string): boolean {
    if (isMissing(cell)) return true;
    if (this.#first?.isText === false || (!this.#first && this.unit)) {
      return /^(unknown|none|undefined|nil|[-+]?inf(inity)?)$/i.test(cell);
    }
    return cell === "unknown" && !this.column.isOwn && (this.mayMix || !this.#first);
  }

  #text(text: string): string {
    if (text.length <= MAX_TEXT_LENGTH) return text;
    throw new InputError(
      `A text in the column ${quoted(this.column.label)} is longer than ${MAX_TEXT_LENGTH} characters.`,
    );
  }
}
