// A row for each series, with time running across the columns.
import type { Row } from "./csv_file.ts";
import { isStamp } from "./dates.ts";
import { checkWidth, type Header, isOfUnits } from "./header.ts";
import type { Cells, Heading, Table } from "./table.ts";

export class AcrossTable implements Table {
  readonly headings: Heading[] = [];
  #times: number[];
  #unit?: number;
  #naming: number[];
  /** By line, since a row may be read twice. */
  #known = new Map<number, Heading>();

  constructor(private header: Header) {
    this.#times = header.cells.flatMap((cell, i) => isStamp(cell, true) ? i : []);
    const before = header.cells.slice(0, this.#times[0]).map((_, i) => i);
    this.#unit = before.find((index) => isOfUnits(header, index));
    this.#naming = before.filter((index) => index !== this.#unit);
  }

  read({ line, cells }: Row): Cells[] {
    if (cells[0][0] === "#" || String(cells) === String(this.header.cells)) return [];
    // A row may end with its last value.
    checkWidth(cells, this.header.cells.length, this.header, true);
    const headings = [this.#known.getOrInsertComputed(line, () => this.#headingOf(cells))];
    return this.#times.map((index) => ({ time: this.header.cells[index], headings, cells: [cells[index] ?? ""] }));
  }

  #headingOf(cells: string[]): Heading {
    const words = this.#naming.map((index) => cells[index]).filter(Boolean);
    const unit = this.#unit === undefined ? undefined : cells[this.#unit] || undefined;
    // An entity's id names it whole, and what follows only sorts it.
    if (words.length < 2 || this.header.cells[0] === "entity_id") {
      return { label: words[0] ?? "", name: words[0] ?? "", unit };
    }
    return { label: words.join(" / "), device: words[0], name: words.slice(1).join(" "), unit };
  }
}
