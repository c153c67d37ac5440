// The visitor rule, in one place: visitors never get positions or device addresses.
import { isPosition } from "../model/quantities.ts";
import type { Reading } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";

export type Viewer = "owner" | "visitor";

/** Takes a metric id or a bare quantity. */
export function maySee(viewer: Viewer, metric: string): boolean {
  return viewer === "owner" || !isPosition(metric);
}

/** The entries of a record, keyed by metric or quantity, that the viewer may see. */
export function visibleOf<T>(viewer: Viewer, record: Record<string, T>): Record<string, T> {
  const visible = ([key]: [string, T]) => maySee(viewer, key);
  return viewer === "owner" ? record : Object.fromEntries(Object.entries(record).filter(visible));
}

export function visibleState(viewer: Viewer, state: SiteState): SiteState {
  if (viewer === "owner") return state;
  const devices = Object.entries(state.devices).map(([id, { address: _, ...device }]) => [id, device]);
  return { ...state, devices: Object.fromEntries(devices), metrics: visibleOf(viewer, state.metrics) };
}

export function visibleReadings(viewer: Viewer, readings: Reading[]): Reading[] {
  return readings.map((reading) => ({ ...reading, values: visibleOf(viewer, reading.values) }))
    .filter(({ values }) => Object.keys(values).length);
}
