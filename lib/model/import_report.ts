// What an import says of a file: before it is taken, as a dry run, and after.

/** `changes` are readings with a row only where the value changed. An `amount` is what one period had. */
export const MEANINGS = ["reading", "changes", "counter", "daily_counter", "amount"] as const;
export type Meaning = typeof MEANINGS[number] | "text";

export interface ColumnReport {
  /** As the file has it. In a file with a row for each value, it names one series. */
  column: string;
  /** The file's name for the device that it belongs to, if the file has several. */
  group?: string;
  /** Absent if the column is left out. */
  metric?: string;
  /** The one that it is stored in; "" for none. */
  unit: string;
  meaning: Meaning;
  /** Of an amount, as its metric's name ends: `hour`, `day`, `10min`. */
  period?: string;
  values: number;
  /** Unix milliseconds. Absent if it has no values. */
  from?: number;
  to?: number;
  /** What it adds to the energy totals. */
  kwh?: number;
  /** What was assumed of it, or why it is left out. */
  note?: string;
}

export interface ImportResult {
  values: number;
  metrics: number;
  from: number;
  to: number;
  /** What was assumed on the way, for the user to check. */
  notes: string[];
  /** The tool whose export it was recognised as. */
  layout?: string;
  columns?: ColumnReport[];
}
