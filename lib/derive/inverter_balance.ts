// What goes into an inverter comes out again, less its losses. Makes differ in their signs and scales, and some cannot
// be told apart by asking them. So each is held to its own balance, and the correction that would restore it is named.
import type { Doubt } from "../model/site_model.ts";
import { allInOnes, isOnAcInput } from "./all_in_one.ts";
import { type Correction, doubtBalance, doubtCurrent, doubtFickleSign, doubtGain } from "./balance_doubts.ts";
import { WORKING_WATTS } from "./evidence.ts";
import type { Survey } from "./survey.ts";
import { Suspicion } from "./suspicion.ts";

const POWERS = ["array_power", "ac_in_power", "generator_power", "ac_out_power", "power"] as const;
type Power = typeof POWERS[number];
/** `product` is the battery's voltage times its current, or NaN. */
type Watts = Record<Power | "product", number>;

/** The likeliest first. */
const CORRECTIONS: Correction<Power>[] = [
  ...(["power", "ac_in_power", "generator_power"] as const).map((name) => ({ quantities: [name], factor: -1 })),
  ...[10, 0.1].flatMap((factor) =>
    ([["ac_out_power"], ["ac_in_power"], ["ac_in_power", "ac_out_power"], ["power"], ["array_power"], [
      "power",
      "array_power",
    ]] as Power[][]).map((quantities) => ({ quantities, factor }))
  ),
];

/** Registers are read one after another, so only means over this many seconds are judged. */
const SECONDS_A_MEAN = 20;
/** This many means make a warning: two minutes of energy from nowhere. */
const MEANS_TO_TELL = 6;
/** Energy that vanishes may be a load that the inverter does not measure, so that takes five times as long. */
const WEIGHT_OF_LOSS = 0.2;
/** Smaller flows drown in an inverter's own draw, and in whole amperes. */
const TELLING_WATTS = 250;

/** `gains` is more out than in, which cannot be. A real 5 kW inverter loses 250 W while it passes on 300. */
function judge(watts: Watts, strictness = 1): { verdict: "fits" | "gains" | "loses"; through: number } {
  const signed = [watts.array_power, watts.ac_in_power, watts.generator_power, -watts.ac_out_power, -watts.power];
  const [into, out] = [1, -1].map((sign) => signed.reduce((sum, one) => sum + Math.max(0, sign * one), 0));
  const through = Math.max(into, out);
  const [gain, loss] = [(out - into) * strictness, (into - out) * strictness];
  return { verdict: gain > 120 + 0.1 * through ? "gains" : loss > 350 + 0.2 * through ? "loses" : "fits", through };
}

function corrected(watts: Watts, { quantities, factor }: Correction<Power>): Watts {
  return { ...watts, ...Object.fromEntries(quantities.map((name) => [name, watts[name] * factor])) };
}

function added(all: Watts[], share = 1): Watts {
  return Object.fromEntries(
    [...POWERS, "product" as const].map((name) => [name, share * all.reduce((sum, watts) => sum + watts[name], 0)]),
  ) as Watts;
}

/** Undefined while a flow is not known. */
function wattsOf(id: string, survey: Survey): Watts | undefined {
  const read = (name: Power) => survey.measures(id, name) ? survey.watts(id, name) ?? NaN : 0;
  const watts = Object.fromEntries(POWERS.map((name) => [name, read(name)])) as Watts;
  if (survey.known.config.generator_port === "load") watts.generator_power = -Math.abs(watts.generator_power);
  // Makes differ on whether their load has a second output in it.
  if (survey.watts(id, "smart_load_power")! > WORKING_WATTS) return undefined;
  const isWhole = POWERS.every((name) => !Number.isNaN(watts[name])) && survey.measures(id, "power") &&
    survey.measures(id, "ac_out_power") && (survey.measures(id, "ac_in_power") || !isOnAcInput(id, survey));
  const product = (survey.read(id, "voltage") ?? NaN) * (survey.read(id, "current") ?? NaN);
  return isWhole ? { ...watts, product } : undefined;
}

/** What one inverter's means have shown. */
class Findings {
  seconds: Watts[] = [];
  /** `disproofs` counts the means that fit as they are, and would not with the correction. */
  #corrections = CORRECTIONS.map((one) => ({ ...one, suspicion: new Suspicion(MEANS_TO_TELL), disproofs: 0 }));
  #unexplained = new Suspicion(5 * MEANS_TO_TELL);
  /** By the factor that would make the current agree with the power. */
  #currents = new Map([-1, 10, 0.1].map((factor) => [factor, new Suspicion(MEANS_TO_TELL)]));

  constructor(readonly factors: string | undefined) {}

  take(mean: Watts, fitsInSet: boolean): void {
    if (Math.max(Math.abs(mean.power), Math.abs(mean.product)) > TELLING_WATTS && mean.product && mean.power) {
      for (const [factor, suspicion] of this.#currents) {
        suspicion.add(Math.abs(mean.power / mean.product / factor - 1) < 0.25 ? 1 : -2);
      }
    }
    const { verdict, through } = judge(mean);
    // Units in parallel may feed each other, and some makes tell no load at all while they are on the grid.
    if (verdict !== "fits" && (fitsInSet || (verdict === "loses" && mean.ac_out_power < 1))) return;
    if (through > TELLING_WATTS) this.#unexplained.add(verdict === "gains" ? 1 : -5);
    for (const correction of this.#corrections) {
      const after = corrected(mean, correction);
      const close = judge(after, 1.3);
      if (judge(after).verdict !== "fits") {
        correction.suspicion.add(-2);
        if (verdict === "fits") correction.disproofs++;
      } else if (verdict !== "fits" && close.verdict === "fits" && close.through > TELLING_WATTS) {
        correction.suspicion.add(verdict === "gains" ? 1 : WEIGHT_OF_LOSS);
      }
    }
  }

  doubts(id: string, survey: Survey): Doubt[] {
    const [flipped] = this.#corrections;
    const { isSureOfSign } = survey.known.originOf(id);
    const told = this.#corrections.filter((one) => one.suspicion.isTold && !(one === flipped && isSureOfSign));
    const [current] = this.#currents.entries().find(([, suspicion]) => suspicion.isTold) ?? [];
    const open = told.filter(({ disproofs }) => disproofs < MEANS_TO_TELL);
    const isNeedless = (one: Correction) =>
      open.some(({ quantities, factor }) =>
        factor === one.factor && quantities.length < one.quantities.length && one.quantities.includes(quantities[0])
      );
    const fitting = open.filter((one) => !isNeedless(one));
    // Voltage times current is a second witness against the battery's power.
    const confirmed = fitting.filter(({ quantities, factor }) => quantities[0] === "power" && factor * current! === 1);
    if (fitting.length) return [doubtBalance(id, (confirmed.length ? confirmed : fitting).slice(0, 3), survey)];
    if (told.includes(flipped)) return [doubtFickleSign(id)];
    if (current) return [doubtCurrent(id, current, survey)];
    return this.#unexplained.isTold && !survey.known.config.unmeasured ? [doubtGain(id, survey)] : [];
  }
}

export class InverterBalance {
  #records = new Map<string, Findings>();
  #seconds = 0;

  /** To be called once a second. */
  doubts(survey: Survey): Doubt[] {
    const before = this.#records;
    this.#records = new Map(
      allInOnes(survey).map((id) => {
        const factors = JSON.stringify(survey.known.originOf(id).factors);
        const record = before.get(id);
        return [id, record && record.factors === factors ? record : new Findings(factors)];
      }),
    );
    for (const [id, { seconds }] of this.#records) {
      const watts = wattsOf(id, survey);
      if (watts) seconds.push(watts);
    }
    if (++this.#seconds % SECONDS_A_MEAN === 0) {
      const means = [...this.#records.values()].flatMap((record) => {
        const seconds = record.seconds.splice(0);
        return seconds.length >= SECONDS_A_MEAN / 2 ? [{ record, mean: added(seconds, 1 / seconds.length) }] : [];
      });
      const fitsInSet = means.length > 1 && judge(added(means.map(({ mean }) => mean))).verdict === "fits";
      for (const { record, mean } of means) record.take(mean, fitsInSet);
    }
    return [...this.#records].flatMap(([id, record]) => record.doubts(id, survey));
  }
}
