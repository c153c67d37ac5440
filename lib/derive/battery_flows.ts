// A site may have several battery monitors: on banks of their own, on parallel strings, or twice on one bank, as when
// a BMS and a shunt both report. Only the last must not be added up.
import { isAllInOne } from "./all_in_one.ts";
import { BankFlows, type FoundBanks } from "./bank_flows.ts";
import { ask, type BatteryQuestion } from "./battery_question.ts";
import type { Tolerance } from "./evidence.ts";
import { type Group, groupRepeats, type Likeness, MAX_COMPARED } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey, voltageGap } from "./survey.ts";

/** A BMS measures coarsely, and many show nothing of a small current. */
const SAME_BATTERY: Tolerance = { alike: [0.15, 5], apart: [0.2, 30], deadBand: 100 };
const WITHIN_BANK: Tolerance = { alike: [0, 0], apart: [0, 5], within: true };
/** One string carries no more than this of its bank's power. What a gateway reads is far likelier to be a whole bank. */
const [LARGEST_SHARE, LARGEST_SHARE_OF_GATEWAY] = [0.62, 0.85];
/** A gateway's copy of a monitor may be out of step with it for this many seconds. */
const COPY_PATIENCE = 3;

export interface Batteries extends FoundBanks {
  /** The monitor that a gateway has as its main. */
  chosen?: string;
}

export class BatteryFlows {
  /** By gateway: the monitor whose figures it gives as the system's. */
  #copies = new Map<string, { of: string; misses: number }>();
  #banks = new BankFlows();

  /** To be called once a second. Gives the readings of each battery. */
  find(survey: Survey): Batteries {
    const { config, memory, originOf } = survey.known;
    const read = (id: string) => survey.candidate(id, ["power"], "battery");
    const monitors = survey.ofKind("battery").filter((id) => survey.measures(id, "power", true));
    // A gateway with no charge to tell has no monitor, and only estimates the battery's power.
    const gateways = survey.ofKind("system").filter((id) =>
      memory.ever(`monitor ${id}`, survey.last(id, "soc") !== undefined) ||
      (!monitors.length && memory.ever(`estimate ${id}`, survey.last(id, "power") !== undefined)) ||
      (survey.read(id, "power") === null && survey.last(id, "power") === undefined)
    );
    const originals = new Map(gateways.map((id) => [id, this.#originalOf(id, monitors, survey)]));
    const choosing = gateways.find((id) => typeof survey.read(id, "soc") === "number");
    const chosen = choosing && (originals.get(choosing) ?? choosing);
    const isPlain = (id: string) => !originOf(id).bms || (survey.devices.has(id) && survey.kindOf(id) !== "battery");
    if (config.battery) {
      const named = [...new Set(config.battery)].filter((id) => !isAllInOne(id, survey));
      const groups = named.filter(isPlain).map((id) => ({ same: [read(id)], parts: [] }));
      const found = this.#banks.find(groups, survey);
      const unfound = config.battery.filter((id) =>
        !isPlain(id) && !found.banks.some(({ packs, monitors }) => [...packs, ...monitors].includes(id))
      );
      const awaited = [...new Set(unfound)].map((id) => ({ same: [read(id)], parts: [] }));
      return { ...found, groups: [...groups, ...found.groups, ...awaited], chosen };
    }

    // A gateway that has lost its battery adds nothing to the monitors that are read through it.
    const ids = [
      ...gateways.filter((id) =>
        !originals.get(id) && !(memory.knows(`copies ${id}`) && survey.read(id, "soc") === undefined &&
          monitors.some((monitor) => survey.shareGateway(id, monitor)))
      ),
      ...monitors,
    ];
    // The main battery is awaited even before its source has found it again.
    const main = memory.main?.device;
    const isAwaited = main && !survey.devices.has(main) && !config.ignore?.includes(main) &&
      originOf(main).possible;
    const { groups, likenesses } = groupRepeats(
      [...ids, ...isAwaited ? [main] : []].filter(isPlain).map(read),
      survey,
      {
        tolerance: SAME_BATTERY,
        distinct: () => false,
        mayAddUp: () => true,
      },
    );
    const strings = lonelyString(groups, survey);
    // The answers to a question are made of monitors, and not of a gateway's copies of them.
    const asked = groups.map(({ same, parts }) => ({ same: [...same], parts }));
    for (const [gateway, original] of originals) {
      groups.find(({ same }) => devicesOf(same).includes(original!))?.same.push(read(gateway));
    }
    const found = this.#banks.find(groups, survey);
    asked.push(...found.groups);
    const question = likenesses.length
      ? doubtLikenesses(likenesses, asked, survey)
      : strings && doubtString(strings, asked, survey);
    return { ...found, groups: [...groups, ...found.groups], chosen, question: question ?? found.question };
  }

  #originalOf(gateway: string, monitors: string[], survey: Survey): string | undefined {
    const { evidence, memory } = survey.known;
    const gap = (id: string, quantity: string) =>
      Math.abs(survey.last(id, quantity)! - survey.last(gateway, quantity)!);
    const sampleOf = (id: string) => survey.candidate(id, ["power"], "battery").sample;
    const fitting = monitors.filter((id) =>
      survey.shareGateway(id, gateway) && gap(id, "soc") <= 1 &&
      (voltageGap(survey.last(id, "voltage"), survey.last(gateway, "voltage")) ?? 0) <= 0.02 &&
      (evidence.compare(`${gateway} copies ${id}`, sampleOf(gateway), sampleOf(id), SAME_BATTERY) ?? "alike") ===
        "alike"
    ).sort((a, b) => gap(a, "power") - gap(b, "power"));
    const copy = this.#copies.get(gateway);
    if (copy && monitors.includes(copy.of)) {
      copy.misses = fitting.includes(copy.of) ? 0 : copy.misses + 1;
      if (copy.misses <= COPY_PATIENCE) return copy.of;
    }
    if (!fitting.length) return void this.#copies.delete(gateway);
    memory.ever(`copies ${gateway}`, true);
    this.#copies.set(gateway, { of: fitting[0], misses: 0 });
    return fitting[0];
  }
}

/** A monitor that may be on one string of a bank which another reads whole, while the other strings have none. */
function lonelyString(groups: Group[], survey: Survey): [string: Candidate, bank: Candidate] | undefined {
  const all = groups.slice(0, MAX_COMPARED).map(({ same }) => same[0]);
  const pairs = all.flatMap((part) =>
    all.filter((bank) => bank !== part).map((bank): [Candidate, Candidate] => [part, bank])
  );
  return pairs.filter(([part, bank]) => {
    const [a, b] = devicesOf([part, bank]);
    if (survey.areSeparate(a, b)) return false;
    const isElsewhere = (voltageGap(survey.last(a, "voltage"), survey.last(b, "voltage")) ?? 0) > 0.02 ||
      Math.abs(survey.last(a, "soc")! - survey.last(b, "soc")!) > 20 || part.sample?.watts! * bank.sample?.watts! < 0;
    const share = survey.kindOf(b) === "system" ? LARGEST_SHARE_OF_GATEWAY : LARGEST_SHARE;
    const own = part.sample && { ...part.sample, watts: Math.abs(part.sample.watts) };
    const room = bank.sample && { ...bank.sample, watts: isElsewhere ? 0 : share * Math.abs(bank.sample.watts) };
    const verdict = survey.known.evidence.compare(`${part.key} in ${bank.key}`, own, room, WITHIN_BANK);
    return verdict && verdict !== "apart";
  })[0];
}

function doubtString([part, bank]: [Candidate, Candidate], groups: Group[], survey: Survey): BatteryQuestion {
  const all = groups.map(({ same }) => same[0]);
  const [string, whole] = devicesOf([part, bank]);
  return ask(survey, {
    totals: ["battery_power", "consumption"],
    message: `The battery's power may be too large: ${string} may be a part of the bank that ${whole} reads, and ` +
      "Skerry adds them up.",
  }, [["If it is", all.filter((one) => one !== part)], ["If each has a battery of its own", all]]);
}

/** One doubt for all, since one line of config settles them all. */
function doubtLikenesses(likenesses: Likeness[], groups: Group[], survey: Survey): BatteryQuestion {
  const all = groups.flatMap(({ same, parts }) => [...same, ...parts]);
  const addingUp = likenesses.filter(({ others }) => others.length > 1);
  const repeats = (addingUp.length ? addingUp.slice(0, 1) : likenesses).flatMap(({ repeats, others }) =>
    others.length > 1 ? others : repeats
  );
  const once = all.filter((one) =>
    !repeats.includes(one) && groups.some(({ same, parts }) => same[0] === one || parts.includes(one))
  );
  const [{ repeats: [whole], others, merged }] = addingUp.length ? addingUp : likenesses;
  const alike = [...new Set(likenesses.flatMap(({ repeats, others }) => devicesOf([...others, ...repeats])))];
  const why = addingUp.length
    ? `${whole.meter.device} reads about what ${listed(devicesOf(others))} add up to`
    : `${listed(alike)} read about the same`;
  return ask(survey, {
    totals: ["battery_power", "consumption", "soc", "time_to_empty", "time_to_full"],
    message: `The battery's power may be wrong: ${why}, and Skerry ${merged ? "counts that once" : "adds them up"}.`,
  }, [["If they measure the same battery", once], ["If each has a battery of its own", all]]);
}
