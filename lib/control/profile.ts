import type { Stage } from "./config.ts";

export interface Point {
  setpoint: number;
  /** From 1. */
  stage: number;
  /** The stage's target. */
  to: number;
  ramping: boolean;
  /** Milliseconds until the ramp or the hold ends. */
  left: number;
}

/** Where a profile that began at the value `from` is after `elapsed` milliseconds. Undefined past its end. */
export function pointOf(stages: Stage[], from: number, elapsed: number): Point | undefined {
  for (const [i, { to, over = 0, hold = 0 }] of stages.entries()) {
    const stage = { stage: i + 1, to };
    if (elapsed < over) {
      return { ...stage, setpoint: from + (to - from) * elapsed / over, ramping: true, left: over - elapsed };
    }
    if (elapsed < over + hold) return { ...stage, setpoint: to, ramping: false, left: over + hold - elapsed };
    [from, elapsed] = [to, elapsed - over - hold];
  }
}
