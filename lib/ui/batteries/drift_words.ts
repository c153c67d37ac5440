// What a battery's drift means, in sentences.
import { type Drift, type End, ENDS, NEAR, SAMPLES_TO_JUDGE } from "../../model/drift.ts";
import { listed } from "./pack_words.ts";

/** Cells this many mV apart are uneven, even if none of them stands out. */
const WIDE_SPREAD = 100;

export interface Verdict {
  status: "watch" | "even" | "unknown";
  sentences: string[];
}

/** "+12" or "−12". */
export function signed(millivolts: number): string {
  return `${millivolts > 0 ? "+" : millivolts < 0 ? "−" : ""}${Math.abs(millivolts)}`;
}

/** The cells that stand out at either end, but for one that merely has more left than the others. */
export function cellsToWatch(drift: Drift): number[] {
  return drift.cells.filter((cell) => outlierAt(drift, "full", cell) || outlierAt(drift, "empty", cell) < 0);
}

/** Its distance in mV, or 0 unless it stands out. */
function outlierAt(drift: Drift, end: End, cell: number): number {
  const { lately } = drift[end];
  return lately?.outliers.includes(cell) ? lately.distances[drift.cells.indexOf(cell)] : 0;
}

function cellWords(drift: Drift, cell: number): string {
  const [full, empty] = ENDS.map((end) => outlierAt(drift, end, cell));
  const where = ENDS.flatMap((end) => {
    const distance = outlierAt(drift, end, cell);
    return distance ? `${Math.abs(distance)} mV ${distance > 0 ? "high" : "low"} near ${end}` : [];
  });
  const meaning = full > 0 && empty < 0
    ? "It fills first and empties first, so it holds less than the others or has a poor connection."
    : full > 0
    ? "It fills first, which balancing may put right."
    : full < 0
    ? "It lags behind the others. If balancing does not bring it back, it is losing charge by itself."
    : "It empties first, so it may hold less than the others.";
  return `Cell ${cell} is ${listed(where)}. ${meaning}`;
}

export function verdictOf(drift: Drift): Verdict {
  const judged = ENDS.filter((end) => drift[end].lately);
  if (!judged.length) return { status: "unknown", sentences: ["There is not enough history to go by yet."] };
  const unjudged = ENDS.filter((end) => !judged.includes(end)).map((end) =>
    `Near ${end} there is not enough to go by.`
  );
  const watched = cellsToWatch(drift);
  if (watched.length) {
    return {
      status: "watch",
      sentences: [...watched.map((cell) => cellWords(drift, cell)), ...unjudged],
    };
  }
  const apart = (ends: End[]) => listed(ends.map((end) => `${drift[end].lately!.spread} mV apart near ${end}`));
  const wide = judged.filter((end) => drift[end].lately!.spread >= WIDE_SPREAD && !drift[end].lately!.outliers.length);
  const subject = drift.cells.length ? "The cells" : "The lowest and highest cell";
  if (wide.length) {
    return { status: "watch", sentences: [`${subject} are ${apart(wide)}, which is wide.`, ...unjudged] };
  }
  const words = drift.cells.length
    ? `No cell is falling behind. They are ${apart(judged)}.`
    : `${subject} are ${apart(judged)}.`;
  return { status: "even", sentences: [[words, ...unjudged].join(" ")] };
}

/** Why an end has too few samples to be judged. */
export function shortfallWords({ judged_by, days, ...ends }: Drift, end: End): string {
  if (!judged_by) {
    return ends.cells.length
      ? "Its cells are not LiFePO4, and history has no state of charge to tell full from empty."
      : "History has nothing yet that tells when it was full or empty.";
  }
  const least = `${NEAR[judged_by][end]} ${judged_by === "soc" ? "%" : "V"} or ${end === "full" ? "more" : "less"}`;
  const level = judged_by === "soc" ? least : `a cell at ${least}`;
  const { length } = ends[end].samples;
  return length
    ? `It has been near ${end} (${level}) only ${length === 1 ? "once" : "twice"}. ` +
      `It takes ${SAMPLES_TO_JUDGE} separate ${days === 1 ? "days" : `spells of ${days} days`} to judge.`
    : `It has not been near ${end} (${level}) in the past year's history.`;
}
