import { asPosition, type Position } from "../util/geo.ts";
import type { SiteState } from "./state.ts";
import { ANCHOR } from "./vessel.ts";

export const ANCHOR_STATES = ["up", "holding", "near_limit", "dragging", "no_fix"] as const;
export type AnchorState = typeof ANCHOR_STATES[number];

/** Lengths are in metres, and times in seconds. */
export interface AnchorStatus {
  state: AnchorState;
  /** Nothing has been heard from the watch lately, as on a display without its link. */
  stale: boolean;
  anchor: Position & { radius: number; warning: number; delay: number; down_for: number } | null;
  /** Without stray fixes. Null without a fix. */
  bow: Position | null;
  /** From the bow to the anchor. */
  distance: number | null;
  bearing: number | null;
}

/** A stretch without a gap, as `[time, latitude, longitude]`. */
export type TrackLeg = [number, number, number][];

/** The watch as its readings show it, which is the same on a display. */
export function anchorStatus({ metrics }: SiteState): AnchorStatus {
  const { value: state, stale } = metrics[`${ANCHOR}.state`];
  const [latitude, longitude, radius, warning, delay, down_for, distance, bearing] = [
    "drop_latitude",
    "drop_longitude",
    "radius",
    "warning",
    "delay",
    "down_for",
    "distance",
    "bearing",
  ].map((name) => state === "up" ? null : metrics[`${ANCHOR}.${name}`]?.value as number ?? null);
  const position = asPosition(latitude, longitude);
  return {
    state: state as AnchorState,
    stale,
    anchor: position ? { ...position, radius: radius!, warning: warning!, delay: delay!, down_for: down_for! } : null,
    bow: asPosition(metrics[`${ANCHOR}.bow_latitude`]?.value, metrics[`${ANCHOR}.bow_longitude`]?.value) ?? null,
    distance,
    bearing,
  };
}
