import { holdsUntilNext } from "../model/pace.ts";
import type { Points } from "../model/state.ts";

/** A point of a drawn line. Null breaks the line. */
export interface Dot {
  x: number;
  y: number | null;
}

/** A metric's values as a line that breaks wherever its source fell silent. */
export function toDots({ time, value }: Points): Dot[] {
  const seconds = time.map((ms) => Math.floor(ms / 1000));
  return time.flatMap((x, i) => {
    const y = value[i];
    const dot = { x, y: typeof y === "number" ? y : null };
    return i + 1 < time.length && !holdsUntilNext(seconds, i) ? [dot, { x: x + 1, y: null }] : dot;
  });
}

/** `fetched`, followed by whatever in `held` is newer. */
export function joinPoints(fetched: Points, held: Points | undefined): Points {
  const newer = held?.time.findIndex((time) => time > (fetched.time.at(-1) ?? -Infinity)) ?? -1;
  if (!held || newer < 0) return fetched;
  return { time: [...fetched.time, ...held.time.slice(newer)], value: [...fetched.value, ...held.value.slice(newer)] };
}
