// What each shape of table makes of its rows: cells, each with a time and the heading of its series.
import type { Row } from "./csv_file.ts";

export interface Heading {
  /** As the report names it. */
  label: string;
  /** The file's own words for its device, if it has any. */
  device?: string;
  /** The file's words for its quantity, perhaps with a unit. */
  name: string;
  /** From a row or a column of units. */
  unit?: string;
  /** Why it holds no values. */
  leftOut?: string;
}

export interface Cells {
  time: string;
  headings: Heading[];
  /** One for each heading. */
  cells: string[];
}

export interface Table {
  /** Those that are known before any row is read. */
  headings: Heading[];
  /** A heading's words for its zone. */
  zone?: string;
  /** What stands above its times, which may be such as dd/MM/yyyy. */
  timeFormat?: string;
  /** Nothing for a row that has no values, such as a comment. Throws an InputError without file and line. */
  read(row: Row): Cells[];
}

/** A last row that only adds up the others. */
export const TOTAL = /^(grand )?(total|sum|summe|gesamt|totaal|totale?s?)\W*$/i;
