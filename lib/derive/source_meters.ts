// The devices that make power, and how each one's is read.
import { guessPart } from "../model/roles.ts";
import { FLOW_SORTS, type FlowSort } from "../model/site_model.ts";
import { allInOnes, hasSpoken, isAllInOne } from "./all_in_one.ts";
import type { Tolerance } from "./evidence.ts";
import type { Candidate, Survey } from "./survey.ts";

/** More than a charger loses. */
const BEYOND_LOSSES: Tolerance = { alike: [0.02, 2], apart: [0.05, 8], within: true };

/** What a source looks like. That picks its icon, and never whether it counts. */
export function sortOf(device: string, survey: Survey): FlowSort {
  const { sum } = survey.known.originOf(device);
  if (sum === "ac_solar") return "solar";
  if (sum === "grid" || sum === "generator") return sum === "grid" ? "shore" : sum;
  const sort = survey.state.devices[device] && guessPart(device, survey.state).sort;
  return FLOW_SORTS.find((known) => known === sort && known !== "battery" && known !== "load") ?? "charger";
}

/** Whether it measures power from shore, grid or an AC generator. */
export function isAcMeter(device: string, survey: Survey): boolean {
  const { config, originOf } = survey.known;
  if (["grid", "generator"].includes(originOf(device).sum ?? "")) return true;
  if (!config.sources?.includes(device) || !["meter", "other"].includes(survey.kindOf(device) ?? "")) return false;
  const sort = sortOf(device, survey);
  // Beside an all-in-one inverter, an AC meter whose name says nothing is far likelier on its input than on a source.
  return sort === "shore" || sort === "generator" ||
    (sort === "charger" && survey.has(device, "ac_voltage") && allInOnes(survey).length > 0);
}

export function sourceMeters(survey: Survey): Candidate[] {
  const { config, originOf } = survey.known;
  const unheard = (config.sources ?? []).filter((id) => !survey.devices.has(id) && !config.ignore?.includes(id));
  return [...survey.devices.keys(), ...unheard].flatMap((id): Candidate[] => {
    const kind = survey.kindOf(id);
    if (kind === "inverter") return inverterSolar(id, survey);
    const isSource = kind === "charger" || kind === "dc_source" || originOf(id).sum === "ac_solar" ||
      (config.sources?.includes(id) && kind !== "system" && !isAcMeter(id, survey));
    if (!isSource) return [];
    if (survey.last(id, "power") === undefined && !(`${id}.power` in survey.state.metrics)) {
      if (survey.last(id, "array_power") !== undefined) return [survey.candidate(id, ["array_power"], "solar")];
    }
    return survey.measures(id, "power", true) ? [chargerMeter(id, survey)] : [];
  });
}

function inverterSolar(id: string, survey: Survey): Candidate[] {
  const { config, memory } = survey.known;
  const isWhole = isAllInOne(id, survey);
  // Solar that an all-in-one has had is missing while it tells none, and not zero.
  const hasArray = survey.measures(id, "array_power") ||
    (isWhole && memory.knows(`solar ${id}`) && (survey.has(id, "array_power") || !hasSpoken(id, survey)));
  memory.ever(`solar ${id}`, isWhole && survey.last(id, "array_power") !== undefined);
  const onPort = isWhole && config.generator_port === "solar" && survey.measures(id, "generator_power");
  return [
    ...hasArray ? [survey.candidate(id, ["array_power"], "solar")] : [],
    ...onPort ? [survey.candidate(id, ["generator_power"], "solar", { positive: true })] : [],
  ];
}

/** A charger's `power` is what reaches the battery. What it gives its load output was made too. */
function chargerMeter(id: string, survey: Survey): Candidate {
  const { evidence, originOf } = survey.known;
  const sort = sortOf(id, survey);
  // Those that tell their load's watts count them in `power` already.
  if (survey.measures(id, "load_current") && !survey.measures(id, "load_power") && !originOf(id).foreign) {
    return survey.candidate(id, ["power"], sort, { terms: [{ metric: `${id}.load_current`, times: `${id}.voltage` }] });
  }
  const output = survey.candidate(id, ["power"], sort);
  if (!originOf(id).hidesLoad || !survey.measures(id, "array_power")) return output;
  const array = survey.candidate(id, ["array_power"], sort);
  const feedsLoad =
    evidence.compare(`${array.key} ${output.key}`, array.sample, output.sample, BEYOND_LOSSES) === "apart" ||
    survey.known.memory.ever(`load output ${id}`, (output.sample?.watts ?? 0) < -5);
  return feedsLoad ? { ...array, key: output.key } : output;
}
