// The AC sources of a site with all-in-one inverters: their inputs and generator ports, and the meters before them.
import { ESTIMATED_INPUT } from "../model/inverter.ts";
import type { SiteFlow } from "../model/site_model.ts";
import { labelOf } from "../util/words.ts";
import { hasSpoken, LIVE_VOLTS } from "./all_in_one.ts";
import { type Tolerance, WORKING_WATTS } from "./evidence.ts";
import { groupInflows } from "./inflow_repeats.ts";
import { flowOfGroup, type Group } from "./repeats.ts";
import { isAcMeter, sortOf } from "./source_meters.ts";
import { type Candidate, devicesOf, keyOf, listed, type Survey, together } from "./survey.ts";

/** An inverter's own figure is rough, and more so one that is worked out from whole amperes. */
const WITHIN_METER: Tolerance = { alike: [0.15, 60], apart: [0.2, 120], within: true };
const SAME_INPUT: Tolerance = { ...WITHIN_METER, within: false };
/** An inverter that is set to export nothing still swings below zero a little. */
const EXPORT_WATTS = 100;

const firstOf = (groups: Group[]) => groups.map(({ same }) => same[0]);

/** `metered` has what meters, gateways and other inverters read. Gives all of the site's AC sources. */
export function withInverterInputs(metered: Group[], inverters: string[], survey: Survey): SiteFlow[] {
  const { generator_port = "generator" } = survey.known.config;
  const inputs = groupInflows("ac_in_power", inverters.flatMap((id) => inputOf(id, survey)), survey);
  const ports = groupInflows(
    "ac_in_power",
    inverters.filter((id) => generator_port === "generator" && survey.measures(id, "generator_power"))
      // What leaves by the port is a load, which consumption has in it.
      .map((id) => survey.candidate(id, ["generator_power"], "generator", { positive: true })),
    survey,
  );
  const isBefore = ({ same: [{ meter }] }: Group) =>
    survey.kindOf(meter.device) !== "inverter" && !inverters.every((id) => survey.areSeparate(id, meter.device));
  const before = metered.filter(isBefore);
  const beforePorts = before.filter(({ same }) =>
    same[0].sort === "generator" && ports.some((port) => isUsed(port, survey))
  );
  const beforeInputs = before.filter((group) => !beforePorts.includes(group));
  const groups = [
    ...countedOnce(beforeInputs, inputs, survey),
    ...countedOnce(beforePorts, ports, survey),
    ...metered.filter((group) => !isBefore(group)),
  ];
  for (const own of [inputs, ports]) adoptUnlistedMeters(own.filter((group) => groups.includes(group)), survey);
  return groups.map((group) => flowOf(group, survey));
}

function inputOf(id: string, survey: Survey): Candidate[] {
  const isAwaited = !hasSpoken(id, survey);
  const quantity = isAwaited || survey.measures(id, "ac_in_power") ? "ac_in_power" : ESTIMATED_INPUT;
  return quantity === ESTIMATED_INPUT && !survey.has(id, quantity) ? [] : [survey.candidate(id, [quantity], "shore")];
}

/** A meter sees the loads before the inverters too. So it counts, until they have been seen to take more than it reads. */
function countedOnce(meters: Group[], own: Group[], survey: Survey): Group[] {
  if (!meters.length || !own.length) return [...meters, ...own];
  const { evidence } = survey.known;
  const key = `${keyOf(firstOf(own))} in ${keyOf(firstOf(meters))}`;
  const [taken, read] = [own, meters].map((groups) => together(firstOf(groups)));
  // Nothing can be told while power goes out, since loads between the two take some of it.
  const verdict = evidence.compare(key, taken, taken?.watts! > 0 ? read : undefined, WITHIN_METER);
  const [counted, left] = verdict === "apart" ? [own, meters] : [meters, own];
  counted[0].parts.push(...left.flatMap(({ same, parts }) => [...same, ...parts]));
  // A generator that shares the input with the grid is rightly less than all of it.
  if (evidence.hasProvedApart(key) && meters.some(({ same }) => same[0].sort !== "generator")) {
    const [inverters, others] = [own, meters].map((groups) => devicesOf(firstOf(groups)));
    survey.doubts.push({
      totals: ["ac_in_power", "consumption"],
      message: `The AC input may be too low: more goes into ${listed(inverters)} than ${listed(others)} reads, so ` +
        "Skerry leaves the meter out. A meter that is wired backwards does that too.",
      fixes: [
        { when: "If the meter reads a part of that input", config: survey.lineWith("ignore", others) },
        { when: "If it reads another supply", config: survey.lineWith("separate", [...others, ...inverters]) },
      ],
    });
  }
  return counted;
}

/** A meter that is named like an AC source, and reads what the inverters measure, needs no question. */
function adoptUnlistedMeters(own: Group[], survey: Survey): void {
  if (!own.length || firstOf(own).some(({ key }) => key.endsWith(ESTIMATED_INPUT))) return;
  for (const id of survey.ofKind("meter").filter((id) => !isAcMeter(id, survey))) {
    const meter = survey.candidate(id, ["power"], sortOf(id, survey));
    if (meter.sort !== "shore" && meter.sort !== "generator") continue;
    const key = `${meter.key} ${keyOf(firstOf(own))}`;
    const verdict = survey.known.evidence.compare(key, meter.sample, together(firstOf(own)), SAME_INPUT);
    if (verdict === "alike" || verdict === "unsure") own[0].parts.push(meter);
  }
}

/** An input that has nothing on it still reads a few watts. */
function isUsed({ same, parts }: Group, survey: Survey): boolean {
  return [...same, ...parts].filter(({ key, meter: { device }, sort, sample }) =>
    survey.known.memory.ever(
      `used ${key}`,
      Math.abs(sample?.watts ?? 0) > WORKING_WATTS ||
        (sort === "shore" && survey.last(device, "ac_in_voltage")! > LIVE_VOLTS),
    )
  ).length > 0;
}

export function hasExported({ same: [{ key, sample }] }: Group, survey: Survey): boolean {
  return survey.known.memory.ever(`exported ${key}`, sample?.watts! < -EXPORT_WATTS);
}

function flowOf(group: Group, survey: Survey): SiteFlow {
  const { config } = survey.known;
  const [{ key, sort }] = group.same;
  const exports = hasExported(group, survey);
  const source = sort === "generator" ? sort : config.ac_input ?? (exports ? "grid" : "ac_input");
  return {
    ...flowOfGroup("ac_in_power", group),
    sort: source === "generator" ? source : "shore",
    label: `${labelOf(source)}${key.endsWith(ESTIMATED_INPUT) ? ", est." : ""}`,
    ...!isUsed(group, survey) && { unused: true },
    ...exports && { exports },
  };
}
