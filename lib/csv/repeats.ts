// Many tools give one flow twice: as a meter's total, and as each day's or each period's share of it.
import type { Meaning } from "../model/import_report.ts";

export interface Flow {
  /** Its device and its heading, as a name. */
  name: string;
  meaning: Meaning;
  /** By time, rising. */
  points: [time: number, kwh: number][];
}

/** Which of two columns with one flow is counted. An amount says best when its energy came. */
const PREFERRED: Meaning[] = ["amount", "counter", "daily_counter"];
const MIN_MATCHES = 3;
/** Each column is rounded by itself. */
const [SLACK_KWH, SLACK_SHARE] = [0.011, 0.02];

const PERIOD_WORDS =
  /today|daily|monthly|annual|yearly|lifetime|total|cumulative|(^|_)(this_)?(day|month|year)(?=_|$)/g;

/** A counter of a month or a year starts again, and one of a lifetime does not. */
function rankOf({ meaning, name }: Flow): number {
  return PREFERRED.indexOf(meaning) +
    (meaning !== "counter" ? 0 : /month/.test(name) ? 0.6 : /annual|year/.test(name) ? 0.3 : 0);
}

/** Whether `flow` says again what `other` says better. */
export function repeats(flow: Flow, other: Flow): boolean {
  if (!PREFERRED.includes(other.meaning) || rankOf(flow) <= rankOf(other) || !other.points.some(([, kwh]) => kwh)) {
    return false;
  }
  const [stem, otherStem] = [flow, other].map(({ name }) => name.replace(PERIOD_WORDS, "").replaceAll("_", ""));
  if (stem === otherStem) return true;
  if (flow.meaning === other.meaning) return false;
  const [ours, theirs] = [flow, other].map(risesOf);
  const times = flow.points.map(([time]) => time);
  // An amount stands beside the total at its period's end, or at its start.
  return [0, 1].some((back) => {
    const pairs = times.map((time, i) => [ours.get(time), theirs.get(times[i - back])])
      .filter((pair): pair is number[] =>
        pair.every((kwh) => kwh !== undefined) && pair.some((kwh) => kwh! > 5 * SLACK_KWH)
      );
    const alike = pairs.filter(([a, b]) => Math.abs(a - b) <= SLACK_KWH + SLACK_SHARE * Math.abs(b));
    return alike.length >= Math.max(MIN_MATCHES, 0.9 * pairs.length);
  });
}

function risesOf({ meaning, points }: Flow): Map<number, number> {
  if (meaning === "amount") return new Map(points);
  return new Map(
    points.slice(1).flatMap(([time, kwh], i) => kwh < points[i][1] ? [] : [[time, kwh - points[i][1]] as const]),
  );
}
