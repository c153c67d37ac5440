// What comes from shore, grid or an AC generator. A meter sees all of it, and an inverter only what reaches its input.
import { ESTIMATED_INPUT } from "../model/inverter.ts";
import type { SiteFlow } from "../model/site_model.ts";
import { allInOnes, LIVE_VOLTS } from "./all_in_one.ts";
import { TELLING_WATTS } from "./evidence.ts";
import { doubtOverlap, groupInflows, WITHIN_SUM } from "./inflow_repeats.ts";
import { hasExported, withInverterInputs } from "./inverter_inputs.ts";
import { AC_SOLAR } from "./production_flows.ts";
import { flowOfGroup } from "./repeats.ts";
import { isAcMeter, sortOf } from "./source_meters.ts";
import { type Candidate, devicesOf, keyOf, listed, type Survey, together } from "./survey.ts";

export function acInputFlows(survey: Survey): SiteFlow[] {
  const { evidence, originOf } = survey.known;
  const sums = survey.ofKind("system").flatMap((id) => {
    const quantities = ["grid_power", "generator_power"].filter((quantity) => survey.measures(id, quantity));
    return quantities.length ? [{ ...survey.candidate(id, quantities, "shore"), key: `${id}.ac_input` }] : [];
  });
  const isInSum = ({ meter }: Candidate) => devicesOf(sums).some((id) => survey.shareGateway(id, meter.device));
  const meters = [...survey.devices.keys()].filter((id) => isAcMeter(id, survey))
    .map((id) => survey.candidate(id, ["power"], sortOf(id, survey)));
  // A gateway's own sum of the AC input is weighed against an inverter of its make below.
  const wholeSites = allInOnes(survey).filter((id) => !sums.length || originOf(id).foreign);
  const inverters = survey.ofKind("inverter").filter((id) => !wholeSites.includes(id)).flatMap((id) =>
    inputOf(id, survey)
  );

  const metered = groupInflows("ac_in_power", [...sums, ...meters.filter((one) => !isInSum(one))], survey);
  for (const part of [...meters, ...inverters].filter(isInSum)) {
    metered.find(({ same }) => devicesOf(same).some((id) => survey.shareGateway(id, part.meter.device)))?.parts.push(
      part,
    );
  }
  // Solar on the AC side can reach an inverter's input without passing a meter.
  const acSolar = [...survey.devices.keys()].flatMap((id) =>
    (originOf(id).sum === "ac_solar" ? ["power"] : survey.kindOf(id) === "system" ? AC_SOLAR : [])
      .filter((quantity) => survey.read(id, quantity)).map((quantity) => survey.candidate(id, [quantity], "solar"))
  );
  const counted = metered.map(({ same }) => same[0]);
  const own = groupInflows("ac_in_power", inverters.filter((one) => !isInSum(one)), survey).filter((group) => {
    const [inverter] = group.same;
    const [devices, others] = [devicesOf(group.same), devicesOf(counted)];
    if (!counted.length) return (doubtUnmetered(inverter, acSolar, survey), true);
    if (survey.areSeparate(devices[0], ...others)) return true;
    const key = `${inverter.key} in ${keyOf(counted)}`;
    const verdict = evidence.compare(key, inverter.sample, together([...counted, ...acSolar]), WITHIN_SUM);
    if (verdict === "apart") return true;
    if (verdict) {
      const why = `what ${listed(others)} reads may include the input of ${listed(devices)}`;
      doubtOverlap(survey, "ac_in_power", why, devices, others, true);
    }
    metered[0].parts.push(...group.same);
    return false;
  });
  if (wholeSites.length) return withInverterInputs([...metered, ...own], wholeSites, survey);
  return [...metered, ...own].map((group) => ({
    ...flowOfGroup("ac_in_power", group),
    ...hasExported(group, survey) && { exports: true },
  }));
}

function inputOf(id: string, survey: Survey): Candidate[] {
  if (survey.measures(id, "ac_in_power")) return [survey.candidate(id, ["ac_in_power"], "shore")];
  if (survey.has(id, ESTIMATED_INPUT)) return [survey.candidate(id, [ESTIMATED_INPUT], "shore")];
  if (survey.last(id, "ac_in_voltage") === undefined || !survey.measures(id, "power")) return [];
  // One that does not say what it takes in takes at least what it charges with, and what it passes on.
  const passesOn = survey.last(id, "ac_in_voltage")! > LIVE_VOLTS && survey.measures(id, "ac_out_power") &&
    survey.state.metrics[`${id}.state`]?.value !== "inverting";
  return [survey.candidate(id, passesOn ? ["power", "ac_out_power"] : ["power"], "shore", { positive: true })];
}

function doubtUnmetered({ meter: { device }, sample }: Candidate, acSolar: Candidate[], survey: Survey): void {
  if (!acSolar.length || Math.abs(sample?.watts ?? 0) <= TELLING_WATTS) return;
  survey.doubts.push({
    totals: ["ac_in_power", "consumption"],
    message: `The AC input may be too high: what ${device} takes in may come from ${
      listed([...new Set(devicesOf(acSolar))])
    }. Have Skerry read the GX's system service, which knows.`,
    fixes: [],
  });
}
