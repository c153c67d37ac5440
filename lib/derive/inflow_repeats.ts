// How production and AC input both deal with a flow that may be read twice.
import type { FlowTotal } from "../model/site_model.ts";
import type { Tolerance } from "./evidence.ts";
import { type Group, groupRepeats } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey } from "./survey.ts";

export const SAME_SOURCE: Tolerance = { alike: [0.07, 5], apart: [0.12, 15] };
export const WITHIN_SUM: Tolerance = { ...SAME_SOURCE, within: true };

/** Groups the readings of each flow, and raises a doubt for each likeness. */
export function groupInflows(total: FlowTotal, candidates: Candidate[], survey: Survey): Group[] {
  const { originOf } = survey.known;
  const { groups, likenesses } = groupRepeats(candidates, survey, {
    tolerance: SAME_SOURCE,
    distinct({ meter: { device: a } }, { meter: { device: b } }) {
      const [first, second] = [originOf(a), originOf(b)];
      // A shunt can sit behind any charger.
      if (survey.kindOf(a) === "dc_source" || survey.kindOf(b) === "dc_source") {
        return survey.kindOf(a) === survey.kindOf(b) && first.route !== undefined && first.route === second.route;
      }
      return a === b || (first.route !== undefined && second.route !== undefined &&
        (first.route === second.route || first.foreign !== second.foreign));
    },
    mayAddUp: ({ meter }) => survey.kindOf(meter.device) === "dc_source",
  });
  for (const { repeats, others, merged } of likenesses) {
    const [twice, first] = [devicesOf(repeats), devicesOf(others)];
    const reads = `${listed(twice)} ${twice.length > 1 ? "read" : "reads"} about the same power as ${listed(first)}`;
    doubtOverlap(survey, total, `${reads}${first.length > 1 ? " together" : ""}`, twice, first, merged);
  }
  return groups;
}

/** `devices` may measure what `others` do, for the reason `why`. */
export function doubtOverlap(
  survey: Survey,
  total: FlowTotal,
  why: string,
  devices: string[],
  others: string[],
  merged: boolean,
): void {
  const name = total === "production" ? "Production" : "The AC input";
  survey.doubts.push({
    totals: [total, "consumption"],
    message: `${name} may be too ${merged ? "low" : "high"}: ${why}, and Skerry counts ${merged ? "it once" : "both"}.`,
    fixes: [
      { when: "If it is the same power", config: survey.lineWith("ignore", devices) },
      { when: "If not", config: survey.lineWith("separate", [...others, ...devices]) },
    ],
  });
}
