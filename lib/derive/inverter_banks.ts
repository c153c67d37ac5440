// An all-in-one inverter reads its own battery terminals. Where no shunt or BMS reads the bank, the bank's power is
// what its inverters and its chargers add up to.
import type { SiteFlow } from "../model/site_model.ts";
import { allInOnes, areApartByBuild } from "./all_in_one.ts";
import { SAME_SOURCE } from "./inflow_repeats.ts";
import { SAME_NOMINAL } from "./pack_banks.ts";
import { flowOfGroup, type Group, groupRepeats } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey, together, voltageGap } from "./survey.ts";
import { Suspicion } from "./suspicion.ts";

/** Below this draw, the rounding of whole amperes and a BMS's blindness to small currents explain anything. */
const TELLING_DRAW = 250;
const SECONDS_TO_TELL = 120;

/** The inverters at one voltage. */
export interface InverterBank {
  units: Group[];
  /** The batteries at that voltage, which outrank the inverters. */
  monitors: Group[];
  /** The bank as one battery, where its inverters are counted. */
  group?: Group;
}

const firstOf = (groups: Group[]) => groups.map(({ same }) => same.find(({ sample }) => sample) ?? same[0]);

/** A device that has not been heard may be at any voltage. */
function mayShareBank(a: string, b: string, survey: Survey): boolean {
  return (voltageGap(survey.last(a, "voltage"), survey.last(b, "voltage")) ?? 0) <= SAME_NOMINAL;
}

export function inverterBanks(batteries: Group[], survey: Survey): InverterBank[] {
  const { battery: named } = survey.known.config;
  const { groups } = groupRepeats(allInOnes(survey).map((id) => survey.candidate(id, ["power"], "battery")), survey, {
    tolerance: SAME_SOURCE,
    distinct: (a, b) => areApartByBuild(a.meter.device, b.meter.device, survey) ?? false,
    mayAddUp: () => false,
  });
  const idOf = ({ same }: Group) => same[0].meter.device;
  const sets = Map.groupBy(groups, (unit) => groups.find((first) => mayShareBank(idOf(first), idOf(unit), survey)));
  return [...sets.values()].map((units) => {
    const id = idOf(units[0]);
    // Packs in series that are read only in part are below their bank's voltage.
    const monitors = batteries.filter((one) =>
      mayShareBank(id, idOf(one), survey) || (survey.known.originOf(idOf(one)).bms === "pack" &&
        survey.last(idOf(one), "voltage")! < survey.last(id, "voltage")!)
    );
    const isCounted = named
      ? units.some(({ same }) => devicesOf(same).some((id) => named.includes(id)))
      : !monitors.length;
    const whole = { ...units[0].same[0], sample: together(firstOf(units)) };
    const parts = units.slice(1).map(({ same }) => same[0]);
    return { units, monitors, ...isCounted && { group: { same: [whole], parts } } };
  });
}

/** `production` has the chargers, whose power reaches the bank without passing an inverter. */
export function inverterBankFlows({ units, group }: InverterBank, production: SiteFlow[], survey: Survey): SiteFlow[] {
  if (!group) return [];
  const isOnBank = (id: string) =>
    !["inverter", "system"].includes(survey.kindOf(id)!) && !survey.has(id, "ac_voltage") &&
    survey.known.originOf(id).sum !== "ac_solar" && !survey.known.config.battery?.includes(id) &&
    mayShareBank(group.same[0].meter.device, id, survey);
  const chargers = production.flatMap(({ meters, parts = [] }) =>
    survey.kindOf(meters[0].device) === "system" ? parts.map((part) => [part]) : [meters]
  ).filter(([{ device }]) => isOnBank(device)).map((meters): Group => ({
    same: meters.map(({ device }) =>
      survey.candidate(device, [survey.has(device, "power") ? "power" : "array_power"], "battery")
    ),
    parts: [],
  }));
  return [...units, ...chargers].map((one) => flowOfGroup("battery_power", one));
}

/** Finds a monitor that outranks the inverters although it reads only some of their bank, or another battery. */
export class PartialMonitors {
  /** By a bank's monitors. */
  #suspicions = new Map<string, Suspicion>();

  /** To be called once a second. `feeders` are all else that may put power on the bank. */
  doubt({ units, monitors, group }: InverterBank, feeders: Candidate[], survey: Survey): void {
    const { config } = survey.known;
    if (group || !monitors.length || config.unmeasured || config.battery) return;
    const ids = monitors.flatMap(({ same, parts }) => devicesOf([...same, ...parts])).flatMap((id) =>
      survey.packsWith(id)
    );
    const suspicion = this.#suspicions.getOrInsertComputed(ids.join(), () => new Suspicion(SECONDS_TO_TELL));
    const [inverters, battery, fed] = [firstOf(units), firstOf(monitors), feeders].map(together);
    if (inverters && battery && fed && -inverters.watts > TELLING_DRAW * units.length) {
      suspicion.add(fed.watts - battery.watts < 0.75 * -inverters.watts - 50 * units.length ? 1 : -1);
    }
    if (!suspicion.isTold) return;
    const drawing = devicesOf(firstOf(units));
    survey.doubts.push({
      totals: ["battery_power", "consumption", "time_to_empty", "time_to_full"],
      message: `The battery's power may be too small: more goes into ${listed(drawing)} than comes out of ` +
        `${listed(ids)} and the chargers.`,
      fixes: [
        { when: "If a part of the bank has no monitor", config: survey.lineFor({ battery: drawing }) },
        { when: "If a charger has no meter, and you know it", config: survey.lineFor({ unmeasured: true }) },
      ],
    });
  }
}
