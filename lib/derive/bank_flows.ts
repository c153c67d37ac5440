// Puts the banks that are read by their BMSes among the site's other batteries, so that each counts once.
import type { SiteBank } from "../model/site_model.ts";
import { type BankMonitor, BankMonitors } from "./bank_monitors.ts";
import { BankWiring } from "./bank_wiring.ts";
import { ask, type BatteryQuestion } from "./battery_question.ts";
import { type PackBank, packBanks } from "./pack_banks.ts";
import type { Group } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey } from "./survey.ts";

export interface FoundBanks {
  /** One for each bank that nothing outranks. Its first pack stands for it. */
  groups: Group[];
  /** By a monitor's group: the BMSes that it is counted in place of. */
  outranked: Map<Group, Candidate[]>;
  banks: SiteBank[];
  question?: BatteryQuestion;
}

export class BankFlows {
  #monitors = new BankMonitors();
  #wiring = new BankWiring();

  /** To be called once a second. `monitors` has the batteries that are read by anything but a BMS. */
  find(monitors: Group[], survey: Survey): FoundBanks {
    const { config } = survey.known;
    const read = (id: string) => survey.candidate(id, ["power"], "battery");
    const all = packBanks(survey);
    const [wholes, above] = [new Map<PackBank, Group>(), new Map<PackBank, BankMonitor>()];
    const isCounted = (bank: PackBank) => !above.has(bank) && config.battery?.includes(bank.packs[0]) !== false;
    for (const bank of all) {
      const monitor = this.#monitors.find(bank, [...monitors, ...wholes.values()], survey) ?? viaWhole(bank, above);
      if (monitor) above.set(bank, monitor);
      else if (bank.isWhole && isCounted(bank)) wholes.set(bank, { same: bank.packs.map(read), parts: [] });
      bank.series ??= monitor?.series;
    }

    const counted = all.filter(isCounted);
    const ids = [...monitors.map(({ same }) => same[0].meter.device), ...counted.flatMap(({ packs }) => packs)];
    for (const bank of counted) this.#wiring.check(bank, ids, survey);
    const under = Map.groupBy(above.keys(), (bank) => above.get(bank)!.group);
    const outranked = new Map(
      [...under].map(([group, banks]) => [group, banks.flatMap(({ packs }) => packs).map(read)]),
    );
    for (const bank of all) survey.readAsOne(bank.packs, seriesOf(bank));

    const groups = counted.map((bank) => wholes.get(bank) ?? { same: [read(bank.packs[0])], parts: [] });
    const doubted = all.find((bank) => above.get(bank)?.isInDoubt) ??
      [...under.values()].flatMap((banks) =>
        sharing(banks).filter((bank) => !config.battery && above.get(bank)!.fit !== "named")
      )[0];
    return {
      groups,
      outranked,
      banks: siteBanks(all, above, survey),
      question: doubted && doubtMonitor(doubted, above.get(doubted)!.group, [...monitors, ...groups], survey),
    };
  }
}

/** Packs that are named for a BMS of the whole bank are under whatever outranks that. */
function viaWhole({ name }: PackBank, above: Map<PackBank, BankMonitor>): BankMonitor | undefined {
  const [, monitor] =
    above.entries().find(([other]) => name && other.isWhole && [other.name, ...other.packs].includes(name)) ?? [];
  return monitor && { ...monitor, series: undefined, isInDoubt: false };
}

function seriesOf({ packs, series = 1 }: PackBank): number {
  return packs.length % series ? 1 : series;
}

/** Of the banks under one monitor, those that have another like them there. It then reads none of them alone. */
function sharing(banks: PackBank[]): PackBank[] {
  return banks.filter((bank) => banks.some((other) => other !== bank && other.isWhole === bank.isWhole));
}

function siteBanks(all: PackBank[], above: Map<PackBank, BankMonitor>, survey: Survey): SiteBank[] {
  const groupOf = (bank: PackBank) => above.get(bank)?.isWhole ? above.get(bank)!.group : undefined;
  const isGateway = (id: string) => Number(survey.kindOf(id) === "system");
  const banks = all.toReversed().map((bank): SiteBank => {
    const group = groupOf(bank);
    const beside = all.filter((other) => group && groupOf(other) === group);
    const wholes = beside.filter(({ isWhole }) => isWhole).flatMap(({ packs }) => packs);
    const monitors = group && !sharing(beside).includes(bank)
      ? [...devicesOf(group.same).sort((a, b) => isGateway(a) - isGateway(b)), ...wholes.length === 1 ? wholes : []]
      : bank.isWhole
      ? bank.packs
      : [];
    const [{ name }, series] = [bank, seriesOf(bank)];
    return { ...name && { name }, packs: bank.isWhole ? [] : bank.packs, monitors, ...series > 1 && { series } };
  }).reverse();
  // A BMS of the whole bank is not a bank beside its own packs.
  return banks.filter(({ packs, monitors }) =>
    packs.length || !banks.some((other) => other.packs.length && other.monitors.includes(monitors.at(-1)!))
  );
}

function doubtMonitor({ packs }: PackBank, group: Group, groups: Group[], survey: Survey): BatteryQuestion {
  const [monitor, bank] = [group.same[0], survey.candidate(packs[0], ["power"], "battery")];
  const all = groups.map(({ same }) => same[0]);
  const { device } = monitor.meter;
  return ask(survey, {
    totals: ["battery_power", "consumption", "soc", "time_to_empty", "time_to_full"],
    message: `The battery's totals may be wrong: Skerry counts ${device} in place of ${listed(packs)}, but cannot ` +
      "tell that they read the same bank.",
  }, [
    [`If ${device} reads all of the bank`, all],
    ["If it reads only a part", [...all.filter((one) => one !== monitor), bank]],
    ["If it has a battery of its own", [...all, bank]],
  ]);
}
