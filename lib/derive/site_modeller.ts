import type { DeviceInfo } from "../model/device.ts";
import { guessPart } from "../model/roles.ts";
import { SITE_MODEL_VERSION, type SiteFlow, type SiteModel } from "../model/site_model.ts";
import { acInputFlows } from "./ac_input_flows.ts";
import { isAllInOne } from "./all_in_one.ts";
import { BatteryFlows } from "./battery_flows.ts";
import { TELLING_WATTS } from "./evidence.ts";
import { InverterBalance } from "./inverter_balance.ts";
import { inverterBankFlows, inverterBanks, PartialMonitors } from "./inverter_banks.ts";
import { MainBattery } from "./main_battery.ts";
import { OtherBanks } from "./other_banks.ts";
import { productionFlows } from "./production_flows.ts";
import { flowOfGroup, type Group } from "./repeats.ts";
import { sourceMeters } from "./source_meters.ts";
import { type Candidate, devicesOf, listed, type Survey } from "./survey.ts";
import { isTransfer } from "./transfers.ts";

/** Builds the site's model from what its devices are, how they are read, and what their readings have shown. */
export class SiteModeller {
  #batteries = new BatteryFlows();
  #main = new MainBattery();
  #otherBanks = new OtherBanks();
  #balance = new InverterBalance();
  #partialMonitors = new PartialMonitors();
  /** Whether the last model has a doubt about an inverter's own figures. */
  doubtsInverter = false;

  /** To be called once a second. `all` has the ignored devices too. */
  build(survey: Survey, all: DeviceInfo[]): SiteModel {
    const { groups: monitored, chosen, question, outranked, banks } = this.#batteries.find(survey);
    const ofInverters = inverterBanks(monitored, survey);
    const groups = [...monitored, ...ofInverters.flatMap(({ group }) => group ?? [])];
    const monitor = this.#main.choose(groups, chosen, survey);
    const main = monitor && withCharge(monitor, outranked, survey);
    const batteries = groups.map(({ same }) => same[0]);
    const sources = sourceMeters(survey);
    const transfers = sources.filter((one) => isTransfer(one, () => feedersOf(sources, survey), batteries, survey));
    const producers = sources.filter((one) => !transfers.includes(one));
    if (monitor) this.#otherBanks.doubt(groups, monitor, producers, survey, question);
    const production = productionFlows(producers, devicesOf(transfers), survey);
    const flows = [
      ...production,
      ...acInputFlows(survey),
      ...monitored.flatMap((group) => batteryFlows(group, outranked.get(group) ?? [], survey)),
      ...ofInverters.flatMap((bank) => inverterBankFlows(bank, production, survey)),
    ];
    const unbalanced = this.#balance.doubts(survey);
    survey.doubts.push(...unbalanced);
    this.doubtsInverter = unbalanced.length > 0;
    for (const bank of unbalanced.length ? [] : ofInverters) {
      const feeders = feedersOf(sources, survey).filter(({ meter }) => !isAllInOne(meter.device, survey));
      this.#partialMonitors.doubt(bank, feeders, survey);
    }
    if (flows.length) flows.push(...awaitedFlows(survey));
    const hasBalance = groups.length > 0 && flows.some(({ total }) => total !== "battery_power");
    if (!hasBalance) flows.push(...loadFlows(survey));
    if (flows.length) doubtUncounted(flows, devicesOf(transfers), survey);
    doubtEstimate(flows, batteries, survey);
    return {
      version: SITE_MODEL_VERSION,
      flows,
      ...main && { main },
      ...banks.length > 0 && { banks },
      ignored: all.map(({ id }) => id).filter((id) => !survey.devices.has(id)).sort(),
      transfers: devicesOf(transfers),
      replaced: [],
      doubts: survey.doubts,
    };
  }
}

/** A meter that counts no charge leaves that to the BMSes under it. */
function withCharge(main: string, outranked: Map<Group, Candidate[]>, { state: { metrics } }: Survey): string {
  if (`${main}.soc` in metrics || !(`${main}.power` in metrics)) return main;
  return outranked.entries().find(([{ same }]) => devicesOf(same).includes(main))?.[1][0].meter.device ?? main;
}

/** A bank that is counted by its packs has a flow for each. */
function batteryFlows({ same, parts }: Group, outranked: Candidate[], survey: Survey): SiteFlow[] {
  const packs = survey.packsWith(same[0].meter.device);
  return packs.length > 1
    ? packs.map((id) => flowOfGroup("battery_power", { same: [survey.candidate(id, ["power"], "battery")], parts: [] }))
    : [flowOfGroup("battery_power", { same, parts: [...parts, ...outranked] })];
}

/** All that may put power on a battery's terminals. A flow may be in it twice, since only an upper bound is needed. */
function feedersOf(sources: Candidate[], survey: Survey): Candidate[] {
  const of = (id: string, quantities: string[]) =>
    quantities.filter((quantity) => survey.measures(id, quantity))
      .map((quantity) => survey.candidate(id, [quantity], "charger", { positive: true }));
  return [
    ...sources,
    ...survey.ofKind("inverter").flatMap((id) => of(id, ["power"])),
    ...survey.ofKind("system").flatMap((id) =>
      of(id, ["pv_power", "charger_power", "alternator_power", "inverter_power"])
    ),
  ];
}

/** A gateway that has not answered yet may have any source and battery behind it. */
function awaitedFlows(survey: Survey): SiteFlow[] {
  return survey.ofKind("system").filter((id) =>
    !Object.keys(survey.devices.get(id)!.quantities).length && survey.state.devices[id]?.status !== "online" &&
    !Object.keys(survey.state.metrics).some((metric) => metric.startsWith(`${id}.`))
  ).flatMap((id) =>
    (survey.known.config.battery ? ["production"] as const : ["production", "battery_power"] as const).map((total) => {
      const { meter, sort } = survey.candidate(id, ["power"], total === "production" ? "charger" : "battery");
      return { total, sort, meters: [meter] };
    })
  );
}

/** Without both ends of the balance, consumption is what a gateway says of its loads. */
function loadFlows(survey: Survey): SiteFlow[] {
  return survey.ofKind("system").slice(0, 1).flatMap((id) =>
    [["ac_load_power", "AC loads"], ["dc_load_power", "DC loads"]].filter(([quantity]) => survey.measures(id, quantity))
      .map(([quantity, label]): SiteFlow => (
        { total: "consumption", sort: "load", label, meters: [survey.candidate(id, [quantity], "load").meter] }
      ))
  );
}

/** A device of no telling kind is never counted for its name. But the owner is asked. */
function doubtUncounted(flows: SiteFlow[], transfers: string[], survey: Survey): void {
  const { config, memory, originOf } = survey.known;
  const isIn = (id: string) =>
    transfers.includes(id) ||
    flows.some(({ meters, parts = [] }) => [...meters, ...parts].some((one) => one.device === id));
  for (const id of survey.ofKind("meter", "other")) {
    const watts = survey.read(id, "power");
    if (watts === undefined || originOf(id).gateway || !survey.state.devices[id]) continue;
    const { role } = guessPart(id, survey.state);
    if ((role !== "source" && (role !== "battery" || config.battery)) || isIn(id)) continue;
    const inWatts = survey.state.metrics[`${id}.power`]?.unit === "kW" ? 1000 : 1;
    if (!memory.ever(`used ${id}.power`, Math.abs(watts ?? 0) * inWatts > TELLING_WATTS)) continue;
    const counted = flows.filter(({ total }) => total === "battery_power").map(({ meters }) => meters[0].device);
    survey.doubts.push({
      totals: [...role === "source" ? ["production", "ac_in_power"] : ["battery_power", "soc"], "consumption"],
      message: `The totals leave out ${id}, which may be a ${role === "source" ? "source of power" : "battery"}.`,
      fixes: [
        {
          when: "To count it",
          config: role === "source" ? survey.lineWith("sources", [id]) : survey.lineFor({ battery: [...counted, id] }),
        },
        { when: "If it does not belong in them", config: survey.lineWith("ignore", [id]) },
      ],
    });
  }
}

/** A gateway without a battery monitor works the battery's power out from the devices that it knows. */
function doubtEstimate(flows: SiteFlow[], batteries: Candidate[], survey: Survey): void {
  const { memory, config } = survey.known;
  const gateway = devicesOf(batteries).find((id) =>
    survey.kindOf(id) === "system" && survey.state.metrics[`${id}.soc`]?.value === null &&
    !memory.knows(`monitor ${id}`)
  );
  const unknown = flows.filter(({ total }) => total === "production").map(({ meters }) => meters[0].device)
    .filter((id) => id !== gateway);
  if (!gateway || !unknown.length || config.battery) return;
  survey.doubts.push({
    totals: ["battery_power", "consumption"],
    message: `The battery's power may be too low: ${gateway} seems to have no battery monitor, and its estimate ` +
      `leaves out ${listed(unknown)}.`,
    fixes: [{ when: "If it has one", config: survey.lineFor({ battery: [gateway] }) }],
  });
}
