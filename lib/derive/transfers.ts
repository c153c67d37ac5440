// A DC-DC charger that draws on a counted battery only moves energy about. One that draws on an engine makes it.
import { TELLING_WATTS } from "./evidence.ts";
import { WITHIN_SUM } from "./inflow_repeats.ts";
import { type Candidate, type Survey, together, voltageGap } from "./survey.ts";

/** Voltages this close are of one nominal voltage, */
const SAME_NOMINAL = 0.3;
/** these may be the two ends of one cable, */
const ONE_CABLE = 0.06;
/** and by this much one battery is clearly the nearer. */
const NEARER = 0.015;

/** `feeders` gives all that bring power in, and `batteries` the counted ones. */
export function isTransfer(
  charger: Candidate,
  feeders: () => Candidate[],
  batteries: Candidate[],
  survey: Survey,
): boolean {
  const { device } = charger.meter;
  const { config, evidence, memory } = survey.known;
  const [input, output] = [survey.last(device, "input_voltage"), survey.last(device, "voltage")];
  if (!input || config.sources?.includes(device)) return false;
  const gap = (one: Candidate, volts?: number) => voltageGap(survey.last(one.meter.device, "voltage"), volts);
  const from = batteries.filter((battery) => (gap(battery, input) ?? 1) < SAME_NOMINAL)
    .sort((a, b) => gap(a, input)! - gap(b, input)!)[0];
  if (!from) return false;

  const [toInput, toOutput] = [gap(from, input)!, gap(from, output) ?? 1];
  // It cannot draw more from a bank than the battery and the sources there give.
  const beside = together(feeders().filter((one) => one !== charger && (gap(one, input) ?? 0) < SAME_NOMINAL));
  const supply = beside && from.sample && { ...from.sample, watts: Math.max(0, beside.watts - from.sample.watts) };
  const drawsMore = evidence.compare(`${charger.key} from ${from.key}`, charger.sample, supply, WITHIN_SUM) === "apart";
  if (drawsMore) return false;

  const transfers = toInput < toOutput;
  // A battery at that voltage that does not discharge may be an engine's, which an alternator feeds unseen.
  const isClear = Math.abs(toInput - toOutput) > NEARER &&
    (!transfers || (toInput <= ONE_CABLE && (toOutput >= SAME_NOMINAL || (from.sample?.watts ?? -1) < 0)));
  if (memory.ever(`unclear ${charger.key}`, !isClear && (charger.sample?.watts ?? 0) > TELLING_WATTS)) {
    survey.doubts.push({
      totals: ["production", "consumption"],
      message:
        `Production may be wrong: Skerry cannot tell whether ${device} draws on the battery ${from.meter.device}.`,
      fixes: [
        { when: "If it does", config: survey.lineWith("ignore", [device]) },
        { when: "If an engine or another source feeds it", config: survey.lineWith("sources", [device]) },
      ],
    });
  }
  return transfers;
}
