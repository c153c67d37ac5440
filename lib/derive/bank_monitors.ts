// A BMS misses small currents, and its charge drifts. So a monitor on the same bank is counted in place of the packs.
import { figuresOfPacks } from "../model/bank.ts";
import { type Sample, TELLING_WATTS, type Tolerance, type Verdict, WORKING_WATTS } from "./evidence.ts";
import { DRIFT, heardWatts, isCutOff, multipleOf, type PackBank } from "./pack_banks.ts";
import { type Group, MAX_COMPARED } from "./repeats.ts";
import { devicesOf, PARALLEL, type Survey, together, voltageGap } from "./survey.ts";

/** Up to these watts, one BMS may read exactly zero. */
const DEAD_BAND = 100;
const IS_BESIDE: Tolerance = { alike: [0, 0], apart: [0, 5], within: true };
/** A monitor on any part of a bank reads more than this share of what one pack does. */
const LEAST_SHARE = 0.25;
/** Packs that carry less or more than these shares of what a monitor reads are likelier to be a bank of their own. */
const [LEAST_OF_BANK, MOST_OF_BANK] = [0.1, 2];
/** After this long alike under load, the two are known to be of one bank, also at rest and after a restart. */
const SECONDS_TO_LEARN = 60;
/** Charges closer than this make the choice a matter of no account. */
const SAME_CHARGE = 3;

/**
 * How a monitor stands to a bank of packs, the surest first. `untried`: at its voltage, with nothing to compare yet.
 * `unlike`: working with the packs, but not reading what they add up to.
 */
const FITS = ["named", "alike", "untried", "unlike"] as const;

export interface BankMonitor {
  group: Group;
  fit: typeof FITS[number];
  /** How many packs make its voltage. */
  series?: number;
  /** It reads all of the bank, as far as can be told. */
  isWhole: boolean;
  isInDoubt: boolean;
}

export class BankMonitors {
  /** By bank and monitor. */
  #secondsAlike = new Map<string, number>();

  /** To be called once a second for each bank. Gives the one of `groups` that outranks it, if any does. */
  find(bank: PackBank, groups: Group[], survey: Survey): BankMonitor | undefined {
    const { config, originOf } = survey.known;
    if (config.battery?.includes(bank.packs[0])) return undefined;
    const found = groups.slice(0, MAX_COMPARED).flatMap((group) => {
      const ids = devicesOf(group.same);
      const series = multipleOf(bank, survey.last(ids[0], "voltage"));
      const named = ids.flatMap((id) => originOf(id).bank ?? []);
      if (bank.name && [...ids, ...named].includes(bank.name)) return [{ group, series, fit: "named" as const }];
      const isOther = (bank.name && named.length) || (bank.isWhole && originOf(ids[0]).bms) ||
        ids.some((id) => bank.packs.some((pack) => survey.areSeparate(id, pack)));
      const fit = isOther ? undefined : this.#fitOf(bank, group, series, survey);
      return fit && (!config.battery || fit === "alike") ? [{ group, series, fit }] : [];
    }).sort((a, b) => FITS.indexOf(a.fit) - FITS.indexOf(b.fit));
    if (!found.length) return undefined;

    const [{ group, fit, series = 1 }] = found;
    const isWhole = fit === "named" || fit === "alike" || found.length === 1;
    const isAtStake = Math.abs(heardWatts(bank, survey)) > WORKING_WATTS ||
      gapInCharge(bank, group.same[0].meter.device, survey) > SAME_CHARGE;
    const isInDoubt = fit === "unlike" || (fit === "untried" && isAtStake) ||
      (fit === "alike" && bank.packs.length % series > 0 && !bank.series);
    return { ...found[0], isWhole, isInDoubt: isInDoubt && !config.battery };
  }

  #fitOf(bank: PackBank, { same }: Group, series: number | undefined, survey: Survey): BankMonitor["fit"] | undefined {
    const { evidence, memory } = survey.known;
    const [monitor, sample] = [same[0].meter.device, same.find(({ sample }) => sample)?.sample];
    const key = `${bank.packs.join("+")} on ${monitor}`;
    const volts = survey.last(monitor, "voltage");
    if (volts && bank.volts && (!series || series !== (bank.series ?? series))) return undefined;

    const verdict = compareSum(key, bank, monitor, sample, series ?? 1, survey);
    const isLoaded = verdict === "alike" && Math.abs(sample?.watts ?? 0) > WORKING_WATTS &&
      Math.abs(heardWatts(bank, survey)) > WORKING_WATTS;
    const seconds = verdict === "alike" ? (this.#secondsAlike.get(key) ?? 0) + Number(isLoaded) : 0;
    this.#secondsAlike.set(key, seconds);
    if (evidence.hasProvedApart(key)) memory.forget(key);
    if (memory.ever(key, seconds >= SECONDS_TO_LEARN)) return "alike";

    const gap = voltageGap(volts, series && series * bank.volts!);
    const isAtVoltage = !volts || gap! <= PARALLEL || bank.packs.every((pack) => isCutOff(pack, survey));
    if (verdict === "alike" && (!volts || gap! <= 2 * PARALLEL)) {
      // A starter battery's small draw may happen to match a light load.
      return seconds || !(gapInCharge(bank, monitor, survey) > DRIFT) ? "alike" : "untried";
    }
    if (!bank.volts || (!volts && !sample)) return undefined;
    // At a higher voltage, only their powers can show that the packs may be in series behind it.
    if (series! > 1 && !bank.series) {
      const watts = heardWatts(bank, survey);
      const share = Math.abs(watts) > WORKING_WATTS ? watts / sample?.watts! : 0;
      return isAtVoltage && share > LEAST_OF_BANK && share < MOST_OF_BANK ? "unlike" : undefined;
    }
    if (worksApart(key, bank, sample, isAtVoltage, survey)) return undefined;
    return verdict ? "unlike" : isAtVoltage ? "untried" : undefined;
  }
}

/** NaN if either tells no charge. */
function gapInCharge(bank: PackBank, monitor: string, survey: Survey): number {
  const ofPacks = figuresOfPacks(survey.state, bank).soc ?? bank.packs.flatMap((id) => survey.last(id, "soc") ?? [])[0];
  return Math.abs(survey.last(monitor, "soc")! - ofPacks!);
}

function compareSum(
  key: string,
  bank: PackBank,
  monitor: string,
  own: Sample | undefined,
  series: number,
  survey: Survey,
): Verdict {
  const { evidence, originOf } = survey.known;
  const count = bank.packs.length;
  const sum = together(bank.packs.map((id) => survey.candidate(id, ["power"], "battery")));
  // Of a string that is read in part, the other packs carry the same current.
  const whole = sum && { ...sum, watts: sum.watts * series * Math.ceil(count / series) / count };
  // A shunt that reads zero means it.
  const mayMiss = whole?.watts === 0 || originOf(monitor).bms || survey.kindOf(monitor) === "system";
  const deadBand = mayMiss ? DEAD_BAND * (whole?.watts ? 1 : count) : 0;
  return evidence.compare(key, own, whole, { alike: [0.15, 5], apart: [0.2, 30 * count], deadBand });
}

/** Whether the two have shown that they are not wired together. */
function worksApart(
  key: string,
  bank: PackBank,
  own: Sample | undefined,
  isAtVoltage: boolean,
  survey: Survey,
): boolean {
  const watts = heardWatts(bank, survey);
  const isOpposed = own && own.watts * watts < 0 && Math.min(Math.abs(own.watts), Math.abs(watts)) > TELLING_WATTS;
  const rests = own && Math.abs(watts) > WORKING_WATTS &&
    Math.abs(own.watts) < LEAST_SHARE * Math.abs(watts) / bank.packs.length;
  const time = Math.max(...bank.packs.map((id) => survey.state.metrics[`${id}.power`]?.time ?? 0));
  const work = own && { watts: Math.max(Math.abs(own.watts), Math.abs(watts)), time };
  const shared = own && { ...own, watts: isOpposed || rests || !isAtVoltage ? 0 : work!.watts };
  return survey.known.evidence.compare(`${key} beside`, work, shared, IS_BESIDE) === "apart";
}
