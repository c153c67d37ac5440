// How production and AC input both deal with a flow that may be read twice.
import type { FlowTotal } from "../model/site_model.ts";
import { areApartByBuild } from "./all_in_one.ts";
import type { Tolerance } from "./evidence.ts";
import { type Group, groupRepeats } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey } from "./survey.ts";

export const SAME_SOURCE: Tolerance = { alike: [0.07, 5], apart: [0.12, 15] };
export const WITHIN_SUM: Tolerance = { ...SAME_SOURCE, within: true };

/** Groups the readings of each flow, and raises a doubt for each likeness. */
export function groupInflows(total: FlowTotal, candidates: Candidate[], survey: Survey): Group[] {
  const { originOf } = survey.known;
  const isShunt = (id: string) => survey.kindOf(id) === "dc_source" && !originOf(id).sum;
  const { groups, likenesses } = groupRepeats(candidates, survey, {
    tolerance: SAME_SOURCE,
    distinct({ meter: { device: a } }, { meter: { device: b } }) {
      const byBuild = areApartByBuild(a, b, survey);
      if (byBuild !== undefined) return byBuild;
      const [first, second] = [originOf(a), originOf(b)];
      // A shunt can sit behind any charger, but one behind a solar charger is not set to measure something else.
      if (isShunt(a) !== isShunt(b)) {
        const type = survey.state.metrics[`${isShunt(a) ? a : b}.meter_type`]?.value ?? "source";
        return (first.sum ?? second.sum) === "solar" && type !== "source" && type !== "solar";
      }
      return a === b || (first.route !== undefined && second.route !== undefined &&
        (first.route === second.route || first.foreign !== second.foreign));
    },
    mayAddUp: ({ meter }) => isShunt(meter.device),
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
