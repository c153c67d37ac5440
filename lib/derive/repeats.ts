// Finds the readings that repeat others: one flow read twice, or a meter that reads what several others add up to.
import type { FlowTotal, SiteFlow } from "../model/site_model.ts";
import type { Tolerance } from "./evidence.ts";
import { type Candidate, keyOf, type Survey, together, voltageGap } from "./survey.ts";

/** Readings of one flow. */
export interface Group {
  /** Each reads all of it. */
  same: Candidate[];
  parts: Candidate[];
}

/** `repeats` may read what `others` do. `merged` says that they are counted once meanwhile. */
export interface Likeness {
  repeats: Candidate[];
  others: Candidate[];
  merged: boolean;
}

export interface RepeatRules {
  tolerance: Tolerance;
  /** Whether these are known to be two things. */
  distinct(a: Candidate, b: Candidate): boolean;
  /** Whether it could be wired to read several others together. */
  mayAddUp(candidate: Candidate): boolean;
}

/** Devices further apart in voltage than this are not on one battery. */
const SAME_BANK = 0.08;
/** Comparing every pair of more than this many would be too much work for each second. */
export const MAX_COMPARED = 64;

export function groupRepeats(
  candidates: Candidate[],
  survey: Survey,
  rules: RepeatRules,
): { groups: Group[]; likenesses: Likeness[] } {
  const { evidence } = survey.known;
  const compared = candidates.slice(0, MAX_COMPARED);
  const volts = new Map(compared.map((one) => [one, survey.last(one.meter.device, "voltage")]));
  const mayOverlap = (a: Candidate, b: Candidate) =>
    (voltageGap(volts.get(a), volts.get(b)) ?? 0) <= SAME_BANK && !rules.distinct(a, b) &&
    !survey.areSeparate(a.meter.device, b.meter.device);

  let groups: Group[] = [];
  const likenesses: Likeness[] = [];
  for (const one of compared) {
    const verdicts = groups.map(({ same }) =>
      same.map((other) =>
        mayOverlap(one, other)
          ? evidence.compare(`${other.key} ${one.key}`, other.sample, one.sample, rules.tolerance)
          : "apart"
      )
    );
    const twins = groups.find((_, i) => verdicts[i].includes("alike") && !verdicts[i].includes("apart"));
    const near = groups.find((_, i) => verdicts[i].includes("alike") || verdicts[i].includes("unsure"));
    if (twins) twins.same.push(one);
    else groups.push({ same: [one], parts: [] });
    if (!twins && near) likenesses.push({ repeats: [one], others: near.same.slice(0, 1), merged: false });
  }
  for (const { same: [first, ...repeats] } of groups) {
    if (repeats.length) likenesses.push({ repeats, others: [first], merged: true });
  }

  for (const group of groups) {
    const whole = group.same.find(rules.mayAddUp);
    if (!whole || !groups.includes(group)) continue;
    const rest = groups.filter((other) => other !== group && !other.parts.length && mayOverlap(whole, other.same[0]));
    // Readings that are alike may be equal strings, which add up, or repeats, which do not.
    const [each, once] = [rest.flatMap(({ same }) => same), rest.map(({ same }) => same[0])];
    const choices = each.length > once.length ? [...choicesOf(each), ...choicesOf(once)] : choicesOf(each);
    const verdicts = [...new Map(choices.map((parts) => [keyOf(parts), parts]))].map(([key, parts]) => (
      { parts, verdict: evidence.compare(`${whole.key} ${key}`, whole.sample, together(parts), rules.tolerance) }
    ));
    // Flows that run opposite ways can add up to anything.
    const isPart = ({ sample }: Candidate) =>
      Math.abs(sample?.watts ?? 0) <= Math.abs(whole.sample?.watts ?? Infinity) + 5;
    const parts = verdicts.find(({ parts, verdict }) => verdict === "alike" && parts.every(isPart))?.parts;
    const near = verdicts.find(({ verdict }) => verdict === "alike" || verdict === "unsure")?.parts;
    if (near) likenesses.push({ repeats: [whole], others: parts ?? near, merged: Boolean(parts) });
    const within = rest.filter(({ same }) => parts?.some((part) => same.includes(part)));
    group.parts = within.flatMap(({ same }) => same);
    groups = groups.filter((other) => !within.includes(other));
  }
  return {
    groups: [...groups, ...candidates.slice(MAX_COMPARED).map((one) => ({ same: [one], parts: [] }))],
    likenesses,
  };
}

/** The sets of two or more that a meter may read together: any of a few, and otherwise all of them. */
function choicesOf(all: Candidate[]): Candidate[][] {
  if (all.length > 5) return [all];
  const sets = all.reduce<Candidate[][]>((sets, one) => sets.flatMap((set) => [[...set, one], set]), [[]]);
  return sets.filter(({ length }) => length > 1);
}

export function flowOfGroup(total: FlowTotal, { same, parts }: Group): SiteFlow {
  return {
    total,
    sort: same.find(({ sort }) => sort !== "charger")?.sort ?? same[0].sort,
    meters: same.map(({ meter }) => meter),
    ...parts.length > 0 && { parts: parts.map(({ meter, sort }) => ({ ...meter, sort })) },
  };
}
