import { ByteReader, ByteWriter } from "../codec/bytes.ts";
import { readColumn, writeColumn, writeSparseColumn } from "../codec/column.ts";
import { quick } from "../codec/residuals.ts";
import type { Records } from "./records.ts";

/** A record of equally long columns of numbers, NaN where empty. Rollups and the ledger are kept in these. */
export type Page = number[][];

export function emptyPage(columns: number, cells: number): Page {
  return Array.from({ length: columns }, () => new Array<number>(cells).fill(NaN));
}

export function readPage(records: Records, key: number, cells: number): Page | undefined {
  const bytes = records.get(key);
  if (!bytes) return undefined;
  const page: Page = [];
  for (const input = new ByteReader(bytes); !input.done;) page.push(readColumn(input, cells, quick) as number[]);
  return page;
}

/** Stores a page, or deletes it if its first column is empty. */
export function writePage(records: Records, key: number, page: Page): void {
  if (page[0].every(Number.isNaN)) return records.delete(key);
  const out = new ByteWriter();
  for (const column of page) writeColumn(out, column, quick);
  records.put(key, out.finish());
}

/**
 * Changes many of an owner's pages, one at a time and best in order. An import of daily rows makes a page for each
 * value, so this asks the file only for those that exist, and spends nothing on empty cells.
 */
export class PageWriter {
  #stored: Set<number>;
  #index = -Infinity;
  /** The open page, column after column. */
  #values: Float64Array;
  #isChanged = false;

  /** `firstKey` is that of page 0. Only the cells from `first` to `last`, counted over all pages, may be used. */
  constructor(
    private records: Records,
    private firstKey: number,
    columns: number,
    private cells: number,
    [first, last]: [number, number],
  ) {
    this.#stored = new Set(records.keys(firstKey + Math.floor(first / cells), firstKey + Math.floor(last / cells) + 1));
    this.#values = new Float64Array(columns * cells);
  }

  get(column: number, cell: number): number {
    return this.#values[column * this.cells + this.#open(cell)];
  }

  set(column: number, cell: number, value: number): void {
    this.#values[column * this.cells + this.#open(cell)] = value;
    this.#isChanged = true;
  }

  /** Stores the open page, or deletes it if its first column is empty. */
  save(): void {
    if (!this.#isChanged) return;
    this.#isChanged = false;
    const key = this.firstKey + this.#index;
    if (encodePage(this.#values, this.cells)) {
      this.records.put(key, encoded.finish());
      this.#stored.add(key);
    } else if (this.#stored.delete(key)) this.records.delete(key);
  }

  /** Gives the cell's place in its page. */
  #open(cell: number): number {
    const place = cell - this.#index * this.cells;
    if (place >= 0 && place < this.cells) return place;
    this.save();
    this.#index = Math.floor(cell / this.cells);
    const key = this.firstKey + this.#index;
    if (!this.#stored.has(key)) this.#values.fill(NaN);
    else readPage(this.records, key, this.cells)!.forEach((column, i) => this.#values.set(column, i * this.cells));
    return cell - this.#index * this.cells;
  }
}

const encoded = new ByteWriter();

/** Into `encoded`. Returns false if the first column is empty. */
function encodePage(values: Float64Array, cells: number): boolean {
  encoded.length = 0;
  let previous = { numbers: [] as number[], edges: [] as number[], start: 0 };
  for (let first = 0; first < values.length; first += cells) {
    const column = { numbers: [] as number[], edges: [] as number[], start: encoded.length };
    for (let cell = 0, isIn = false; cell < cells; cell++) {
      const value = values[first + cell];
      if (isIn === Number.isNaN(value)) (column.edges.push(cell), isIn = !isIn);
      if (isIn) column.numbers.push(value);
    }
    if (!first && !column.numbers.length) return false;
    // With one value to a cell, its least, its most and its sum are one column three times.
    if (first && isSame(column.numbers, previous.numbers) && isSame(column.edges, previous.edges)) {
      encoded.repeat(previous.start);
    } else if (!writeSparseColumn(encoded, column.numbers, column.edges, cells, quick)) {
      writeColumn(encoded, [...values.subarray(first, first + cells)], quick);
    }
    previous = column;
  }
  return true;
}

function isSame(a: number[], b: number[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false;
  return true;
}
