import type { Metric } from "../sqlite/catalog.ts";
import type { StagedMetric } from "./staged_file.ts";

/** What became of one metric's values, which lie or hold from second `from` up to `to`. */
export interface Outcome {
  source: StagedMetric;
  metric: Metric;
  from: number;
  to: number;
  values: number;
  /** Of its positive numbers. */
  sum: number;
  leftOut: number;
  replaced: number;
  /** The quarter hours, counted from 1970, whose energy is that of measured values. */
  measured: Set<number>;
}
