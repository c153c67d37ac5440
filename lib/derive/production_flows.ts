// What makes the site's power. A gateway such as a GX adds up the sources that it knows, some of which Skerry may read
// too, through it or beside it. Others it does not know at all.
import type { GatewaySum } from "../model/origin.ts";
import type { FlowSort, SiteFlow } from "../model/site_model.ts";
import { type Sample, TELLING_WATTS } from "./evidence.ts";
import { doubtOverlap, groupInflows, SAME_SOURCE, WITHIN_SUM } from "./inflow_repeats.ts";
import { flowOfGroup, type Group } from "./repeats.ts";
import { type Candidate, devicesOf, keyOf, listed, type Survey, together } from "./survey.ts";

interface SumKind {
  name: GatewaySum;
  quantities: string[];
  sort: FlowSort;
  label: string;
  /** What a shunt that measures some of it is set to. */
  meterType?: RegExp;
}

export const AC_SOLAR = ["pv_on_output_power", "pv_on_grid_power", "pv_on_genset_power"];

const SUMS: SumKind[] = [
  { name: "solar", quantities: ["pv_power"], sort: "solar", label: "Solar", meterType: /solar/ },
  { name: "ac_solar", quantities: AC_SOLAR, sort: "solar", label: "AC solar" },
  { name: "charger", quantities: ["charger_power"], sort: "charger", label: "Mains charger", meterType: /^ac_charger/ },
  {
    name: "alternator",
    quantities: ["alternator_power"],
    sort: "alternator",
    label: "Alternator",
    meterType: /alternator|dc_dc/,
  },
];

/** A PV inverter that falls silent after less than this has gone to sleep. */
const DUSK_WATTS = 50;

const firstOf = (groups: Group[]) => groups.map(({ same }) => same.find(({ sample }) => sample) ?? same[0]);

/** `transfers` are the chargers that have been left out of `sources`. */
export function productionFlows(sources: Candidate[], transfers: string[], survey: Survey): SiteFlow[] {
  const { memory } = survey.known;
  let loose = groupInflows("production", sources, survey);
  const flows: SiteFlow[] = [];
  for (const kind of SUMS) {
    const sums = survey.ofKind("system").flatMap((id) => {
      const sleeps = kind.name === "ac_solar";
      const quantities = kind.quantities.filter((quantity) =>
        survey.measures(id, quantity) || (sleeps && memory.knows(`used ${id}.${quantity}`))
      );
      for (const quantity of sleeps ? quantities : []) {
        memory.ever(`used ${id}.${quantity}`, Boolean(survey.read(id, quantity)));
      }
      // A sum that has a transfer in it is of no use.
      if (!quantities.length || transfers.some((device) => isKnownPart(device, id, kind, survey))) return [];
      return [{ ...survey.candidate(id, quantities, kind.sort, sleeps ? { sleeps } : {}), key: `${id}.${kind.name}` }];
    });
    for (const sum of groupInflows("production", sums, survey)) {
      const { key, sample } = sum.same[0];
      const { within, split } = partsOf(sum, kind, loose, survey);
      loose = loose.filter((group) => !within.includes(group));
      const unused = !memory.ever(`used ${key}`, Math.abs(sample?.watts ?? 0) >= 1);
      const parts = split ? firstOf(within) : within.flatMap(({ same, parts }) => [...same, ...parts]);
      flows.push({
        ...flowOfGroup("production", { same: sum.same, parts }),
        label: kind.label,
        ...split && { split },
        ...unused && { unused },
      });
    }
  }
  return withSolarLabels([...loose.map((group) => flowOfGroup("production", group)), ...flows], survey);
}

/** An inverter's name would not say that the flow is its solar. */
function withSolarLabels(flows: SiteFlow[], survey: Survey): SiteFlow[] {
  const own = flows.filter(({ meters }) => survey.kindOf(meters[0].device) === "inverter");
  const isOnPort = ({ meters }: SiteFlow) => meters[0].terms[0].metric.endsWith(".generator_power");
  const isAlone = flows.every((flow) => flow.sort !== "solar" || own.includes(flow));
  return flows.map((flow) => {
    if (!own.includes(flow)) return flow;
    const alike = own.filter((other) => isOnPort(other) === isOnPort(flow));
    const name = isOnPort(flow) ? "AC solar" : isAlone || alike.length > 1 ? "Solar" : "Inverter solar";
    return { ...flow, label: alike.length > 1 ? `${name} ${alike.indexOf(flow) + 1}` : name };
  });
}

function isKnownPart(device: string, gateway: string, { name }: SumKind, survey: Survey): boolean {
  return survey.known.originOf(device).sum === name && survey.shareGateway(device, gateway);
}

/** Whether nothing that is known of a source keeps it out of a gateway's sum. */
function mayBePart({ meter: { device } }: Candidate, gateway: string, kind: SumKind, survey: Survey): boolean {
  const { foreign, sum } = survey.known.originOf(device);
  if (foreign || survey.areSeparate(device, gateway)) return false;
  if (sum) return sum === kind.name && !survey.shareGateway(device, gateway);
  const type = survey.state.metrics[`${device}.meter_type`]?.value;
  if (typeof type === "string" && type !== "source") return Boolean(kind.meterType?.test(type));
  if (survey.measures(device, "array_power")) return kind.name === "solar";
  return kind.name !== "ac_solar" || !["charger", "dc_source"].includes(survey.kindOf(device) ?? "");
}

/** The groups that are within a gateway's sum, and whether they are all of it. */
function partsOf(sum: Group, kind: SumKind, groups: Group[], survey: Survey): { within: Group[]; split: boolean } {
  const { evidence, config } = survey.known;
  const [whole] = sum.same;
  const gateway = whole.meter.device;
  const isKnown = (device: string) => devicesOf(sum.same).some((id) => isKnownPart(device, id, kind, survey));
  // The gateway may have lost a source that is silent, and then its sum lacks it.
  const isThere = ({ sample, meter }: Candidate) =>
    sample || (kind.name === "ac_solar" && (survey.last(meter.device, "power") ?? 0) < DUSK_WATTS);
  const known = groups.filter(({ same, parts }) => devicesOf([...same, ...parts].filter(isThere)).some(isKnown));
  const restKey = [whole.key, ...firstOf(known).map(({ key }) => key)].join("-");
  const ofKnown = together(firstOf(known));
  const heard = together(firstOf(known).filter(({ sample }) => sample))!;
  const rest: Sample | undefined = whole.sample && { ...whole.sample, watts: whole.sample.watts - heard.watts };
  const hasRest = known.length === 0 ||
    evidence.compare(`over ${restKey}`, whole.sample, ofKnown, WITHIN_SUM) === "apart";

  const open = groups.filter((group) =>
    !known.includes(group) &&
    group.same.every((one) => !one.sample && group.same.length > 1 || mayBePart(one, gateway, kind, survey))
  ).map((group) => {
    const [{ key, sample }] = firstOf([group]);
    return { group, verdict: evidence.compare(`${key} in ${restKey}`, sample, rest, WITHIN_SUM) };
  }).filter(({ verdict }) => verdict !== "apart");
  const all = open.map(({ group }) => group);
  const addUp = all.length > 1 &&
    evidence.compare(`${restKey} ${keyOf(firstOf(all))}`, rest, together(firstOf(all)), SAME_SOURCE) === "alike";
  const alike = addUp ? all : open.filter(({ verdict }) => verdict === "alike").slice(0, 1).map(({ group }) => group);

  const what = `the ${kind.label.replace(/^(?!AC)./, (letter) => letter.toLowerCase())} power of ${gateway}`;
  // By ignoring the gateway's own reading of a source, the owner has said that it is read twice.
  if (alike.length && !config.ignore?.some(isKnown)) {
    const devices = devicesOf(firstOf(alike));
    doubtOverlap(survey, "production", `${what} seems to include ${listed(devices)}`, devices, [gateway], true);
  }
  for (const { group, verdict } of open) {
    // Nothing is at stake until the sum has had more in it than its known parts.
    const isAtStake = survey.known.memory.ever(`rest ${restKey}`, (rest?.watts ?? 0) > TELLING_WATTS && hasRest);
    if (!verdict || alike.includes(group) || !(isAtStake || (rest?.watts ?? 0) > TELLING_WATTS)) continue;
    const devices = devicesOf(group.same);
    doubtOverlap(survey, "production", `${what} may include ${listed(devices)}`, devices, [gateway], false);
  }
  return { within: [...known, ...alike], split: alike.length > 0 || (!hasRest && ofKnown !== undefined) };
}
