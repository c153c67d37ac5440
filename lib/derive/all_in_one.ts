// An all-in-one inverter has solar, a battery, loads and AC sources. It is known by its quantities, and not by its make.
import type { Survey } from "./survey.ts";

const COUNTERS = ["array_energy", "charged_energy", "discharged_energy", "ac_in_energy", "ac_out_energy"];
/** The counters of two new inverters are alike too. */
const TELLING_KWH = 10;
const ONE_STEP_KWH = 0.15;
/** An AC input with less than this has nothing on it. */
export const LIVE_VOLTS = 50;

/** Until then, what a source says of its quantities may be only some of them. */
export function hasSpoken(id: string, { state }: Survey): boolean {
  return ["voltage", "power", "ac_out_power"].some((quantity) => `${id}.${quantity}` in state.metrics);
}

/** One that has not spoken since Skerry started is what it was before. */
export function isAllInOne(id: string, survey: Survey): boolean {
  const { memory, originOf } = survey.known;
  // A gateway knows its own inverters, and adds them up itself.
  if (survey.kindOf(id) !== "inverter" || originOf(id).gateway) return false;
  const fact = `all in one ${id}`;
  if (!hasSpoken(id, survey) && memory.knows(fact)) return true;
  if (!survey.has(id, "power")) return false;
  if (!survey.has(id, "array_power") && !survey.has(id, "soc")) memory.forget(fact);
  return memory.ever(fact, survey.has(id, "array_power") || survey.last(id, "soc") !== undefined);
}

export function allInOnes(survey: Survey): string[] {
  return survey.ofKind("inverter").filter((id) => isAllInOne(id, survey));
}

/**
 * Whether two devices cannot be reading one flow, however alike they read. Undefined if neither is an all-in-one.
 * Units in parallel share their work evenly, so their powers show nothing. But their lifetime counters soon differ.
 */
export function areApartByBuild(a: string, b: string, survey: Survey): boolean | undefined {
  const [one, other] = isAllInOne(a, survey) ? [a, b] : [b, a];
  if (!isAllInOne(one, survey)) return undefined;
  if (a === b || ["charger", "dc_source"].includes(survey.kindOf(other)!)) return true;
  if (!isAllInOne(other, survey)) return undefined;
  const counters = COUNTERS.map((name) => [survey.last(a, name) ?? 0, survey.last(b, name) ?? 0])
    .filter((pair) => Math.min(...pair) >= TELLING_KWH);
  if (counters.length) return counters.some(([first, second]) => Math.abs(first - second) > ONE_STEP_KWH);
  const [first, second] = [a, b].map((id) => survey.known.originOf(id));
  return first.route === second.route || Boolean(first.foreign || second.foreign) || undefined;
}

/** Whether it may be drawing on its AC input. */
export function isOnAcInput(id: string, { state: { metrics } }: Pick<Survey, "state">): boolean {
  return Number(metrics[`${id}.ac_in_voltage`]?.value) > LIVE_VOLTS && metrics[`${id}.state`]?.value !== "inverting";
}
