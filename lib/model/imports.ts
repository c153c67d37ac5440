// What history says of imports: what one does to it, and which it holds.
import type { ColumnReport, ImportResult } from "./import_report.ts";

export interface ImportedColumn extends ColumnReport {
  /** Of its values, those that stay out because Skerry measured the metric at their time. */
  leftOut?: number;
  /** Values of history that make way for its own. Taking the import back brings them back. */
  replaced?: number;
  /** Of an amount: the kWh that measured values or finer amounts count already. */
  kwhLeftOut?: number;
}

/** The same for a dry run as for a real import. `values` are those that history holds afterwards. */
export interface ImportReport extends ImportResult {
  columns: ImportedColumn[];
  leftOut: number;
  /** By which it is taken back. Absent after a dry run, and if history had it all already. */
  id?: number;
}

/** An import that history holds. Times are Unix milliseconds. */
export interface PastImport {
  id: number;
  /** The file's name. */
  name: string;
  time: number;
  /** Only one that is `done` stays. */
  state: "arriving" | "done" | "leaving";
  values: number;
  from: number;
  to: number;
  metrics: string[];
  /** Those of its metrics that Skerry has never measured itself. */
  onlyImported: string[];
  /** Those whose values are far apart or hold by the file's word, so that a short range may have none of its own. */
  coarse: [metric: string, from: number, to: number][];
}

export interface ImportStep {
  /** From 0 to 1. */
  share: number;
  done: boolean;
  /** With the last step of an import that has arrived. */
  report?: ImportReport;
}
