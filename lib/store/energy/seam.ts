// A counter's readings may come from several places: from Skerry itself, and from imports. Each may have a level of
// its own, and the step from one to another is energy only if they are plainly the same meter.

/** How an imported counter moves, in kWh and seconds. */
export interface Gait {
  /** A large one of its ordinary rises. */
  step: number;
  /** Its mean rise in a second. */
  rate: number;
  /** The longest silence that it is taken to go on across, unless `BETWEEN_FILES` allows more. Any, if absent. */
  reach?: number;
}

/** The import that a reading came from. */
export interface Origin {
  id: number;
  gait?: Gait;
}

/** Kept with a counter's state while its last reading is an imported one. */
export interface Seam {
  id: number;
  /** What makes its level that of the measured readings before it, if there were any. */
  offset?: number;
}

const SLACK_KWH = 0.1;
/** Seconds. The step across a longer silence would tower over its day, and keep other files from filling the rest. */
const BETWEEN_FILES = 7 * 86_400;

/**
 * Passes from a reading to one of another origin, where undefined is Skerry itself. Gives the level to count the new
 * reading from, unless that is the old one.
 */
export function crossSeam(
  left: (Seam & Origin) | undefined,
  entered: Origin | undefined,
  last: { level: number; time: number },
  next: { level: number; time: number },
): { level?: number; seam?: Seam } {
  if (!entered && left?.offset !== undefined) {
    // Back on the measured meter, which has also counted all that the import has booked since.
    return { level: left.offset ? Math.min(next.level, last.level + left.offset) : undefined };
  }
  const [rise, seconds] = [next.level - last.level, next.time - last.time];
  const goesOn = [left, entered].some((origin) => {
    if (!origin) return false;
    const { step, rate, reach = Infinity } = origin.gait ?? { step: 0, rate: 0 };
    const isNear = seconds <= Math.max(reach, left && entered ? BETWEEN_FILES : 0);
    return isNear && rise >= 0 && rise <= SLACK_KWH + 2 * (step + rate * seconds);
  });
  const before = left ? left.offset : 0;
  const offset = before === undefined || goesOn ? before : before - rise;
  return { level: goesOn ? undefined : next.level, seam: entered && { id: entered.id, offset } };
}
