// The site as a whole: each total is the sum of its flows in the site's model.
import type { DeviceInfo, QuantityInfo } from "../model/device.ts";
import type { Origin } from "../model/origin.ts";
import type { Value } from "../model/reading.ts";
import { type FlowTotal, type SiteModel, sumOfFlows } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import { roundTo } from "../util/decimal.ts";
import { allInOnes } from "./all_in_one.ts";
import type { TotalsConfig } from "./config.ts";
import { Evidence } from "./evidence.ts";
import { fillInverterGaps } from "./inverter_gaps.ts";
import { SiteMemory } from "./site_memory.ts";
import { SiteModeller } from "./site_modeller.ts";
import { configLine, type Knowledge, type Measured, Survey } from "./survey.ts";
import { Window } from "./window.ts";

export const TOTALS: Record<string, QuantityInfo> = {
  production: { unit: "W" },
  ac_in_power: { unit: "W" },
  consumption: { unit: "W" },
  battery_power: { unit: "W" },
  soc: { unit: "%" },
  time_to_empty: { unit: "s" },
  time_to_full: { unit: "s" },
};

/** Victron's monitors stop there too. */
const LONGEST = 240 * 3600;
/** Readings out of step can make the battery seem to take more than comes in, but not for this many seconds. */
const SECONDS_OF_SURPLUS = 5;
const READINGS_OF_SURPLUS = 4;
const SURPLUS_TOLD_FOR = 600_000;
const REPLACES_TOTALS = 'Your config has "totals" already, so replace that with the new line.';

/** What the totals go by besides the readings. */
export interface SiteFacts {
  memory?: SiteMemory;
  originOf?(device: string): Origin;
  /** Whether the config has a formula for a metric. */
  hasFormula?(metric: string): boolean;
}

function sum(flows: Measured[]): Measured {
  const present = flows.filter((flow) => flow !== undefined);
  if (!present.length) return undefined;
  return present.includes(null) ? null : roundTo(present.reduce((a, b) => a! + b!)!, 1);
}

/** Where inverters stand for the battery, their balance is rough: some tell whole amperes. But their load is measured. */
function atLeastLoad(used: number, { flows }: SiteModel, survey: Survey): number {
  const loads = flows.filter(({ total }) => total === "battery_power").map(({ meters }) => meters[0].device)
    .filter((id) => survey.kindOf(id) === "inverter").map((id) => survey.watts(id, "ac_out_power") ?? undefined);
  return Math.max(used, sum(loads) ?? used);
}

export class Totals {
  /** What the last `work` went by. */
  model?: SiteModel;
  /** The watts that the last `work` found for what an inverter does not tell, by metric. */
  filled: Map<string, number | null> = new Map();
  #known: Knowledge;
  #modeller = new SiteModeller();
  #current = new Window(60_000);
  #capacity?: { of: string; ah: number };
  #surplus = { seconds: 0, readings: new Set<number>(), toldUntil: -Infinity };

  constructor(private config: TotalsConfig, private facts: SiteFacts = {}) {
    const { memory = new SiteMemory(), originOf = () => ({ possible: true }) } = facts;
    this.#known = { config, memory, originOf, evidence: new Evidence(memory) };
  }

  /** To be called once a second. Gives the quantities that the site's devices allow. */
  work(all: DeviceInfo[], read: SiteState, monotonic: number): Record<string, Value> {
    const survey = new Survey(all, read, this.#known);
    this.filled = fillInverterGaps(survey, (metric) => this.facts.hasFormula?.(metric) ?? false);
    const { state } = survey;
    const model = this.model = this.#modeller.build(survey, all);
    this.#known.memory.save(monotonic);
    const totalOf = (name: FlowTotal) => sum([sumOfFlows(state, model.flows.filter(({ total }) => total === name))]);
    const [production, acIn, battery] = [totalOf("production"), totalOf("ac_in_power"), totalOf("battery_power")];
    const inflow = sum([production, acIn]);
    const values: Record<string, Measured> = {
      production,
      ac_in_power: acIn,
      consumption: inflow === undefined || battery === undefined
        ? totalOf("consumption")
        : this.#balance(inflow, battery, model, survey, monotonic),
      battery_power: battery,
      ...this.#charge(survey, model, battery, monotonic),
    };
    if (Object.values(this.config).some((value) => value !== undefined)) {
      const withLines = model.doubts.filter(({ fixes }) => fixes.some(({ config }) => config.startsWith("totals:")));
      for (const doubt of withLines) doubt.message += ` ${REPLACES_TOTALS}`;
    }
    return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Record<
      string,
      Value
    >;
  }

  /** What comes in and does not go into the battery is used, losses included. */
  #balance(
    inflow: number | null,
    battery: number | null,
    model: SiteModel,
    survey: Survey,
    monotonic: number,
  ): number | null {
    const used = inflow === null || battery === null ? null : atLeastLoad(inflow - battery, model, survey);
    // Devices disagree by a few percent. By more, something charges the battery that Skerry does not see.
    const isSurplus = used !== null && used < -(25 + 0.1 * Math.abs(battery!));
    this.#surplus.seconds = isSurplus ? this.#surplus.seconds + 1 : 0;
    // An all-in-one inverter is read seldom, so each must have shown it in several readings.
    const times = allInOnes(survey).map((id) => survey.state.metrics[`${id}.power`]?.time ?? 0);
    const oldest = Math.min(...times);
    if (!isSurplus) this.#surplus.readings.clear();
    else if (this.#surplus.readings.size < READINGS_OF_SURPLUS) this.#surplus.readings.add(oldest);
    const isShown = !times.length || this.#surplus.readings.size >= READINGS_OF_SURPLUS;
    if (isShown && this.#surplus.seconds >= SECONDS_OF_SURPLUS) this.#surplus.toldUntil = monotonic + SURPLUS_TOLD_FOR;
    // The warning about an inverter's own figures names the cause.
    if (this.#modeller.doubtsInverter) this.#surplus.toldUntil = -Infinity;
    if (monotonic < this.#surplus.toldUntil && !this.config.unmeasured) {
      model.doubts.push({
        totals: ["production", "ac_in_power", "consumption"],
        message: "Production and consumption may be too low: the battery has taken more than all the sources gave.",
        fixes: [{
          when: "If a source has no meter, and you know it",
          config: configLine({ ...this.config, unmeasured: true }),
        }],
      });
    }
    return used === null || isSurplus ? null : roundTo(Math.max(0, used), 1);
  }

  #charge(survey: Survey, { main, flows }: SiteModel, watts: Measured, monotonic: number): Record<string, Measured> {
    const batteries = flows.filter(({ total }) => total === "battery_power");
    const unknown = { soc: null, time_to_empty: null, time_to_full: null };
    if (!main) return batteries.some(({ meters }) => survey.measures(meters[0].device, "soc")) ? unknown : {};
    const { metrics } = survey.state;
    const soc = survey.read(main, "soc", `${main}.soc` in metrics || !(`${main}.power` in metrics));
    if (soc === undefined) return {};
    const [current, drawn, estimate] = ["current", "consumed", "time_to_go"].map((name) => survey.read(main, name));
    // Makers differ on the sign of consumed charge, and some give a negative time for one that they do not know.
    const [consumed, timeToGo] = [drawn && Math.abs(drawn), (estimate ?? 0) < 0 ? null : estimate];
    // Near full, the quotient is mostly rounding.
    if (soc !== null && consumed && soc < 97) this.#capacity = { of: main, ah: consumed / (1 - soc / 100) };
    const parallel = (this.config.capacity ? batteries : [])
      .filter(({ meters, parts = [] }) => ![...meters, ...parts].some(({ device }) => device === main))
      .map(({ meters }) => meters[0].device)
      .filter((id) => survey.packsWith(id)[0] === id && !survey.packsWith(main).includes(id))
      .filter((id) => survey.atOneVoltage(id, main));
    // An inverter's own current is only its share of the bank's.
    const amps = survey.kindOf(main) === "inverter"
      ? survey.read(main, "voltage") && watts && watts / survey.last(main, "voltage")!
      : sum([current, ...parallel.map((id) => survey.read(id, "current"))]);
    if (soc === null || typeof amps !== "number") return { ...unknown, soc };

    this.#current.add(monotonic, amps);
    const mean = this.#current.mean();
    const known = this.config.capacity ?? (survey.last(main, "full_capacity") || undefined);
    const capacity = known ?? (this.#capacity?.of === main ? this.#capacity.ah : undefined);
    const timeFor = (ah: Measured) => {
      const seconds = typeof ah === "number" && ah >= 0 ? 3600 * ah / Math.abs(mean) : Infinity;
      return seconds < LONGEST ? 60 * Math.round(seconds / 60) : null;
    };
    // A battery that is not full and has consumed nothing does not tell what it has consumed.
    const toFull = known ? known * (1 - soc / 100) : consumed || null;
    return {
      soc,
      // The monitor knows the battery's floor, and how its capacity shrinks under load.
      time_to_empty: mean < 0 && amps < 0 ? timeToGo ?? timeFor(capacity && capacity * soc / 100) : null,
      time_to_full: mean > 0 && amps > 0 && soc < 100 ? timeFor(toFull) : null,
    };
  }
}

export { SITE as TOTALS_DEVICE } from "../model/reading.ts";
