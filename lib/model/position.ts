import { asPosition, type Position } from "../util/geo.ts";
import type { SiteState } from "./state.ts";

export type { Position };

/** Where a site is: as its GPS says while that is live, or else as its config does, or else as its GPS last said. */
export function positionOf({ metrics }: SiteState, configured: Partial<Position>): Position | undefined {
  const fixes = Object.keys(metrics).filter((id) => id.endsWith(".latitude")).flatMap((id) => {
    const [north, east] = [metrics[id], metrics[id.replace(/latitude$/, "longitude")]];
    const position = asPosition(north.value, east?.value);
    return position ? [{ position, live: !north.stale }] : [];
  });
  const { latitude, longitude } = configured;
  const fixed = latitude !== undefined && longitude !== undefined ? { latitude, longitude } : undefined;
  return fixes.find(({ live }) => live)?.position ?? fixed ?? fixes[0]?.position;
}
