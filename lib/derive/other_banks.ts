// A second bank may be charged by an engine that has no meter, or feed a DC-DC charger that passes for a source. Its
// readings look the same as those of a bank with loads and chargers of its own, so only the config can tell.
import type { BatteryQuestion } from "./battery_question.ts";
import { WORKING_WATTS } from "./evidence.ts";
import type { Group } from "./repeats.ts";
import { type Candidate, devicesOf, listed, type Survey } from "./survey.ts";

/** Strings that are read out of step may look like two banks, but not for this many seconds. */
const SECONDS_TO_TELL = 5;
/** The warning outlasts the work by this, so that it does not flicker. */
const SECONDS_TOLD = 120;
/** Parallel strings are no further apart in charge than this. */
const STRING_CHARGES = 20;
const AT_STAKE = ["production", "consumption"];

interface Bank {
  /** The monitor that is counted. */
  device: string;
  monitors: string[];
  watts: number;
}

export class OtherBanks {
  /** By monitor: for how long it has worked apart from the main battery, and for how long that is still told. */
  #work = new Map<string, { seconds: number; told: number }>();

  /** To be called once a second. `sources` are those counted, and `question` is one that is open about the monitors. */
  doubt(groups: Group[], main: string, sources: Candidate[], survey: Survey, question?: BatteryQuestion): void {
    const banks = groups.map(bankOf);
    const home = banks.find(({ monitors }) => monitors.includes(main));
    if (!home || survey.known.config.battery) return;
    const others = banks.filter((bank) => bank !== home);
    const working = others.filter((bank) => this.#worksApart(bank, home, survey));
    const apart = others.filter((bank) => working.includes(bank) || !mayBeStrings(bank, home, survey));
    if (question) widen(question, apart, working.length > 0, survey);
    else if (working.length) doubtBanks(banks, home, working, sources, survey);
  }

  #worksApart(bank: Bank, home: Bank, survey: Survey): boolean {
    const work = this.#work.getOrInsert(bank.device, { seconds: 0, told: 0 });
    const opposes = bank.watts * home.watts < 0 && Math.abs(home.watts) > WORKING_WATTS;
    const works = Math.abs(bank.watts) > WORKING_WATTS && (opposes || !mayBeStrings(bank, home, survey));
    work.seconds = works ? work.seconds + 1 : 0;
    work.told = work.seconds >= SECONDS_TO_TELL ? SECONDS_TOLD : Math.max(0, work.told - 1);
    survey.known.memory.ever(`own bank ${bank.device}`, work.seconds >= SECONDS_TOLD);
    return work.told > 0 || (works && differInCharge(bank, home, survey));
  }
}

function bankOf({ same, parts }: Group): Bank {
  const monitors = devicesOf([...same, ...parts]);
  return { device: monitors[0], monitors, watts: same.find(({ sample }) => sample)?.sample?.watts ?? 0 };
}

function differInCharge(a: Bank, b: Bank, survey: Survey): boolean {
  return Math.abs(survey.last(a.device, "soc")! - survey.last(b.device, "soc")!) > STRING_CHARGES;
}

function mayBeStrings(a: Bank, b: Bank, survey: Survey): boolean {
  return survey.atOneVoltage(a.device, b.device) && !differInCharge(a, b, survey);
}

const idsOf = (banks: Bank[]) => banks.map(({ device }) => device);
const nameOf = (banks: Bank[]) => banks.length > 1 ? "the other banks" : banks[0].device;

function doubtBanks(all: Bank[], home: Bank, working: Bank[], sources: Candidate[], survey: Survey): void {
  const { config, memory } = survey.known;
  const battery = idsOf(all).sort();
  // While the main battery is a guess, it may be the engine's itself.
  const outside = config.main || memory.main?.sure ? [working] : [working, [home]];
  const chargers = devicesOf(sources.filter(({ sort }) => sort === "charger" || sort === "alternator"))
    .filter((id) => !config.sources?.includes(id)).slice(0, 3);
  survey.doubts.push({
    totals: AT_STAKE,
    message: `Production and consumption may be wrong: ${listed(idsOf(working))} ` +
      `${working.length > 1 ? "carry" : "carries"} power apart from ${home.device}, and Skerry cannot tell where ` +
      "that comes from or goes.",
    fixes: [
      ...outside.map((banks) => ({
        when: `If an engine charges ${nameOf(banks)}`,
        config: survey.lineFor({ battery: battery.filter((id) => !idsOf(banks).includes(id)) }),
      })),
      ...chargers.map((id) => ({
        when: `If no engine does, and ${id} charges one bank from another`,
        config: survey.lineFor({ battery, ignore: [...config.ignore ?? [], id] }),
      })),
      { when: "If the banks are charged only by sources that Skerry counts", config: survey.lineFor({ battery }) },
    ],
  });
}

/** Any `battery` line settles how the other banks count too, so an open question must offer both ways. */
function widen({ doubt, answers }: BatteryQuestion, apart: Bank[], isAtStake: boolean, survey: Survey): void {
  if (!apart.length) return;
  if (isAtStake) doubt.totals = [...new Set([...doubt.totals, ...AT_STAKE])];
  const monitors = apart.flatMap(({ monitors }) => monitors);
  for (const { when, battery } of answers) {
    const rest = battery.filter((id) => !monitors.includes(id));
    const config = survey.lineFor({ battery: rest });
    if (!rest.length || doubt.fixes.some((fix) => fix.config === config)) continue;
    doubt.fixes.push({ when: `${when}, and an engine charges ${nameOf(apart)}`, config });
  }
}
