// How far a battery's cells are from their mean at the two ends of its charge, where a weak one shows.

export const ENDS = ["full", "empty"] as const;
export type End = typeof ENDS[number];

/**
 * What counts as near each end. A LiFePO4 pack goes by volts, since the charge that its BMS counts drifts. They are
 * those of the first cell to get there: a bad one stops the pack before the mean does.
 */
export const NEAR = { voltage: { full: 3.4, empty: 3.2 }, soc: { full: 90, empty: 20 } };

/** An end is judged by this many of its newest samples, and not at all with fewer. */
export const SAMPLES_TO_JUDGE = 3;

/** In whole mV. */
export interface Distances {
  /** From the lowest cell to the highest. */
  spread: number;
  /** Each cell's voltage less the mean. None where only the lowest and highest cell are known. */
  distances: number[];
}

/** The means of one quarter hour. */
export interface DriftSample extends Distances {
  /** When it began, in Unix milliseconds. */
  time: number;
  /** The cells' mean in V, or the middle between the lowest and the highest. */
  voltage: number;
}

export interface DriftAtEnd {
  /** Oldest first. */
  samples: DriftSample[];
  /** The median of the newest samples. Absent while there are too few. */
  lately?: Distances & { outliers: number[] };
}

export interface Drift extends Record<End, DriftAtEnd> {
  /** The numbers of the cells, in the order of each list of distances. */
  cells: number[];
  /** What tells that it is near an end. Absent if nothing does, or it has no history. */
  judged_by?: keyof typeof NEAR;
  /** Each end has at most one sample in this many days. */
  days: number;
}
