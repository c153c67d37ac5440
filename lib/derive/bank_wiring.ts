// Packs of one voltage are taken to be in parallel. Their power adds up however they are wired, but their charge does
// not, so the owner is asked at any sign that they are in series, or are two banks.
import { TELLING_WATTS, WORKING_WATTS } from "./evidence.ts";
import { DRIFT, isCutOff, multipleOf, type PackBank, SAME_NOMINAL } from "./pack_banks.ts";
import { listed, PARALLEL, type Survey, voltageGap } from "./survey.ts";

const CHARGE = ["soc", "time_to_empty", "time_to_full"];
/** A sign counts once both packs have been read this long after it began, since they are not read at one moment. */
const TIME_TO_TELL = 5000;
/** The warning outlasts the sign by this, so that it does not flicker. */
const SECONDS_TOLD = 120;
const SECONDS_TO_LEARN = 60;
/** A pack in parallel takes some share of this many watts in another, unless it is full. */
const SHARED_WATTS = 150;
const LEAST_SHARE = 0.05;
const NEARLY_FULL = 90;
/** Charges closer than this make the wiring a matter of no account. */
const SAME_CHARGE = 6;

export class BankWiring {
  /** By pack: since when it has been out of step with its bank, and for how long that is still told. */
  #signs = new Map<string, { since?: number; told: number }>();
  /** By what is being learnt: for how many seconds it has held. */
  #seconds = new Map<string, number>();

  /** To be called once a second for a bank that is counted by its packs, as are all that are `counted`. */
  check(bank: PackBank, counted: string[], survey: Survey): void {
    if (bank.series) return doubtCount(bank, survey);
    const witness = seriesWitness(bank, survey);
    if (witness) {
      if (bank.packs.length % witness.series === 0) bank.series = witness.series;
      return doubtWitness(bank, witness, survey);
    }
    if (bank.packs.length < 2) return;
    if (this.#carryOneCurrent(bank, survey) && spreadOfCharge(bank.packs, survey) > SAME_CHARGE) {
      survey.doubts.push({
        totals: CHARGE,
        message:
          `The site's charge may be too high: ${listed(bank.packs)} carry the same current, as packs in series ` +
          "do, and Skerry takes them to be in parallel.",
        fixes: [
          seriesFix("If they are in parallel", bank, 1, survey),
          seriesFix("If they are in series", bank, bank.packs.length, survey),
        ],
      });
    } else if (!bank.name) this.#doubtStrays(bank, counted, survey);
  }

  #hasHeld(fact: string, holds: boolean): boolean {
    this.#seconds.set(fact, holds ? (this.#seconds.get(fact) ?? 0) + 1 : 0);
    return this.#seconds.get(fact)! >= SECONDS_TO_LEARN;
  }

  /** Until a charger or an inverter shows the voltage of one pack, or the currents have been seen to differ. */
  #carryOneCurrent(bank: PackBank, survey: Survey): boolean {
    const { memory } = survey.known;
    const [same, shared] = ["one current", "own currents"].map((fact) => `${fact} ${bank.packs.join("+")}`);
    const amps = bank.packs.map((id) => survey.read(id, "current") ?? NaN);
    const [most, spread] = [Math.max(...amps.map(Math.abs)), Math.max(...amps) - Math.min(...amps)];
    if (most * bank.volts! > WORKING_WATTS) {
      const differ = spread > 0.3 + 0.05 * most;
      memory.ever(shared, this.#hasHeld(shared, differ));
      memory.ever(same, this.#hasHeld(same, !differ));
    }
    const multiples = witnessesOf(bank, survey).map(({ series }) => series);
    return memory.knows(same) && !memory.knows(shared) && !(multiples.length && multiples.every((n) => n === 1));
  }

  #doubtStrays(bank: PackBank, counted: string[], survey: Survey): void {
    const size = (id: string) => Math.abs(survey.read(id, "power") ?? 0);
    const [busiest] = bank.packs.toSorted((a, b) => size(b) - size(a));
    const strays = bank.packs.filter((id) => this.#strays(id, busiest, survey));
    const rest = bank.packs.filter((id) => !strays.includes(id));
    if (!strays.length) return;
    // The busiest changes, so all may be in it for a while.
    if (!rest.length) rest.push(strays.shift()!);
    const without = (packs: string[]) => ({
      when: `If ${listed(packs)} ${
        packs.length > 1 ? "are" : "is"
      } a starter battery, or otherwise no part of the totals`,
      config: survey.lineFor({ battery: counted.filter((id) => !packs.includes(id)).sort() }),
    });
    survey.doubts.push({
      totals: [...CHARGE, "battery_power", "production", "consumption"],
      message: `The battery's totals may be wrong: Skerry takes ${listed(bank.packs)} for one bank, but they do not ` +
        `work as one. For two banks that both count, give their sources different "bank" names.`,
      fixes: [seriesFix("If they are in parallel", bank, 1, survey), ...[strays, rest].sort().map(without)],
    });
  }

  #strays(pack: string, busiest: string, survey: Survey): boolean {
    const sign = this.#signs.getOrInsert(pack, { told: 0 });
    const pair = [pack, busiest].sort();
    const [own, most] = [survey.read(pack, "power"), survey.read(busiest, "power")];
    sign.told = Math.max(0, sign.told - 1);
    if (pack === busiest || typeof own !== "number" || typeof most !== "number") return sign.told > 0;

    const shares = own * most > 0 && Math.abs(own) > Math.max(TELLING_WATTS, LEAST_SHARE * Math.abs(most));
    const fact = `parallel ${pair.join(" ")}`;
    const works = shares && Math.abs(own) > WORKING_WATTS;
    const hasShared = survey.known.memory.ever(fact, this.#hasHeld(fact, works));
    const isOutOfStep = !pair.some((id) => isCutOff(id, survey)) && (
      (voltageGap(survey.last(pack, "voltage"), survey.last(busiest, "voltage")) ?? 0) > PARALLEL ||
      (own * most < 0 && Math.abs(own) > WORKING_WATTS) ||
      (!shares && Math.abs(most) > SHARED_WATTS && (most < 0 || survey.last(pack, "soc")! < NEARLY_FULL))
    );
    const times = pair.map((id) => survey.state.metrics[`${id}.power`].time);
    sign.since = isOutOfStep ? sign.since ?? Math.max(...times) : undefined;
    if (Math.min(...times) - sign.since! >= TIME_TO_TELL) sign.told = SECONDS_TOLD;
    return sign.told > 0 || (!works && !hasShared && spreadOfCharge(pair, survey) > DRIFT);
  }
}

interface Witness {
  device: string;
  series: number;
}

/** Chargers and inverters at a whole multiple of a pack's voltage, where there is no other battery. */
function witnessesOf(bank: PackBank, survey: Survey): Witness[] {
  const volts = (id: string) => survey.last(id, "voltage");
  const others = survey.ofKind("battery").filter((id) => !bank.packs.includes(id));
  return survey.ofKind("charger", "inverter", "system").flatMap((device) => {
    const series = multipleOf(bank, volts(device));
    const hasOwn = survey.last(device, "soc") !== undefined && survey.kindOf(device) === "system";
    const isOfOther = others.some((id) => (voltageGap(volts(id), volts(device)) ?? 1) <= SAME_NOMINAL);
    return series && (series === 1 || !(hasOwn || isOfOther)) ? [{ device, series }] : [];
  });
}

/** One at a pack's own voltage may be a DC-DC charger, so it does not outweigh the others. */
function seriesWitness(bank: PackBank, survey: Survey): Witness | undefined {
  return witnessesOf(bank, survey).find(({ series }) => series > 1);
}

function spreadOfCharge(packs: string[], survey: Survey): number {
  const charges = packs.flatMap((id) => survey.last(id, "soc") ?? []);
  return Math.max(...charges) - Math.min(...charges);
}

function seriesFix(when: string, { name, packs }: PackBank, count: number, survey: Survey) {
  const others = Object.entries(survey.known.config.series ?? {}).filter(([key]) => !packs.includes(key));
  return { when, config: survey.lineFor({ series: { ...Object.fromEntries(others), [name ?? packs[0]]: count } }) };
}

const SOME_UNREAD = "If a string has more packs, add a source for each, or a shunt.";

function doubtWitness(bank: PackBank, { device, series }: Witness, survey: Survey): void {
  const sign = `${device} is at ${series} times the voltage of ${listed(bank.packs)}`;
  const parallel = seriesFix("If no packs are in series", bank, 1, survey);
  survey.doubts.push(
    bank.series
      ? {
        totals: CHARGE,
        message: `The site's charge may be wrong: ${sign}, so Skerry takes them to be ${series} in series.`,
        fixes: [seriesFix("If they are", bank, series, survey), parallel],
      }
      : {
        totals: [...CHARGE, "battery_power", "consumption"],
        message: `The battery's power may be too low: ${sign}. ${SOME_UNREAD}`,
        fixes: [parallel],
      },
  );
}

function doubtCount(bank: PackBank, survey: Survey): void {
  if (bank.packs.length % bank.series! === 0) return;
  survey.doubts.push({
    totals: [...CHARGE, "battery_power", "consumption"],
    message: `The battery's power may be too low: the config has ${bank.series} packs in series, and Skerry reads ` +
      `${listed(bank.packs)}. ${SOME_UNREAD}`,
    fixes: [seriesFix("If no packs are in series", bank, 1, survey)],
  });
}
