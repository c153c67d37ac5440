import type { TrackLeg } from "../model/anchor.ts";
import { ANCHOR } from "../model/vessel.ts";
import { asPosition, lengthOf, offsetTo, type Position } from "../util/geo.ts";
import { type RawSource, windows } from "./paging.ts";

/** In seconds. The newest minutes are drawn finer, since they tell what is happening. */
const [DAY, RECENT, COARSE, FINE, GAP] = [86_400, 900, 30, 5, 300];
const METRICS = [`${ANCHOR}.bow_latitude`, `${ANCHOR}.bow_longitude`];

/** Where the bow has been in the last 24 hours, in at most 3,100 points. */
export async function trackOf(store: RawSource, now: number): Promise<TrackLeg[]> {
  const end = Math.ceil(now / 1000) + 1;
  const slotOf = (second: number) => second - second % (end - second > RECENT ? COARSE : FINE);
  const legs: TrackLeg[] = [];
  let [heard, drawn]: [number, Position?] = [-GAP];
  for await (const [north, east] of windows(store, METRICS, end - DAY, end)) {
    const longitudes = new Map(east.seconds.map((second, i) => [second, east.values[i]]));
    north.seconds.forEach((second, i) => {
      const position = slotOf(second) > heard && asPosition(north.values[i], longitudes.get(second));
      if (!position) return;
      if (second - heard > GAP) drawn = void legs.push([]);
      heard = second;
      if (drawn && lengthOf(offsetTo(drawn, position)) < 0.5) return;
      legs.at(-1)!.push([second * 1000, position.latitude, position.longitude]);
      drawn = position;
    });
  }
  return legs;
}
