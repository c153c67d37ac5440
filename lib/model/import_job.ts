// An import that the owner makes over HTTP, as the set-up page follows it.
import type { ImportReport, PastImport } from "./imports.ts";

/** Skerry is at work in the first five, and waits for the owner in the next two. The rest are how one has ended. */
export const IMPORT_STATES = [
  "uploading",
  "reading",
  "importing",
  "cancelling",
  "taking_back",
  "ready",
  "refused",
  "done",
  "cancelled",
  "failed",
  "taken_back",
] as const;
export type ImportState = typeof IMPORT_STATES[number];

export const isAtWork = (state: ImportState): boolean => IMPORT_STATES.indexOf(state) < IMPORT_STATES.indexOf("ready");
export const hasEnded = (state: ImportState): boolean => IMPORT_STATES.indexOf(state) >= IMPORT_STATES.indexOf("done");

/** The flags of `skerry import`, in camel case and as they are typed. */
export interface ImportChoices {
  device?: string;
  timezone?: string;
  dateOrder?: string;
  decimal?: string;
  encoding?: string;
  timeColumn?: string;
  seriesColumn?: string[];
  sheet?: string;
  map?: string[];
  unit?: string[];
  meaning?: string[];
  skip?: string[];
  period?: string;
  periodEnd?: boolean;
  overwrite?: boolean;
}

export interface ImportJob {
  /** Another for each file, and for each reading of it. */
  revision: string;
  site: string;
  /** The file's. */
  name: string;
  state: ImportState;
  /** Of the work under way, from 0 to 1. */
  share: number;
  options: ImportChoices;
  /** The last options that gave a report. */
  goodOptions?: ImportChoices;
  report?: ImportReport;
  problem?: string;
}

export interface CurrentImport {
  current?: ImportJob;
  /** The largest file that there is room for now. */
  maxBytes: number;
}

export interface SiteImports {
  imports: PastImport[];
  timezone: string;
  /** History's, each with the unit of each quantity. */
  devices: { id: string; name: string; units: Record<string, string> }[];
}
