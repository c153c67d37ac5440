// The main battery is the one that the site lives on. Neither its voltage nor its name shows that, but its work does.
import { WORKING_WATTS } from "./evidence.ts";
import type { Group } from "./repeats.ts";
import { devicesOf, listed, type Survey } from "./survey.ts";

/** One battery stands out if it does this many times the work of any other. */
const CLEAR_LEAD = 4;
/** Longer than an engine is cranked. */
const SECONDS_TO_BE_SURE = 120;
/** What another battery must have given to take the role from one that has it for sure. */
const WH_TO_TAKE_OVER = 200;
/** Work fades over about this many seconds, so that a rewired site is learnt anew. */
const WORK_FADES = 3 * 86_400;
const FULL = 95;
/** A starter battery is seldom emptier than this, */
const DRAWN_DOWN = 80;
/** and seldom gives more than this for long. */
const STARTER_WATTS = 150;
/** Charges closer than this make the choice a matter of no account. */
const SAME_CHARGE = 3;
const SECONDS_TO_APPEAR = 120;

interface Battery {
  /** The monitor that gives its charge. */
  device: string;
  /** All that read it. */
  monitors: string[];
  watts?: number;
  soc?: number;
}

export class MainBattery {
  /** By monitor: the Wh that it has given while all were heard. */
  #given = new Map<string, number>();
  #lead = { device: "", seconds: 0 };
  #secondsAbsent = 0;
  #chargesDiffered = false;

  /** To be called once a second. `chosen` is the monitor that a gateway has as its main. */
  choose(groups: Group[], chosen: string | undefined, survey: Survey): string | undefined {
    const { config, memory } = survey.known;
    if (config.main) return config.main;
    const batteries = groups.map((group) => batteryOf(group, [memory.main?.device, chosen], survey));
    const find = (device?: string) => batteries.find(({ monitors }) => monitors.includes(device!));
    let main = find(memory.main?.device);
    let sure = Boolean(main && memory.main?.sure);

    if (batteries.length === 1 && (batteries[0].watts ?? batteries[0].soc) !== undefined) main = batteries[0];
    else if (batteries.length > 1 && batteries.every(({ watts }) => watts !== undefined)) {
      const [busy, proven] = [this.#busy(batteries), this.#proven(batteries)];
      if (proven) [main, sure] = [proven, true];
      else if (!sure && (find(chosen) || busy)) {
        main = find(chosen) ?? busy;
        sure = Boolean(find(chosen)) || this.#lead.seconds >= SECONDS_TO_BE_SURE;
      }
      main ??= firstGuess(batteries);
      const isClear = sure ? !busy || busy === main || !this.#isRival(busy, main) : main === busy && isDrawnDown(main);
      this.#doubt(main, batteries, isClear, survey);
    } else {
      main ??= find(chosen);
      if (main && batteries.length > 1) this.#doubt(main, batteries, sure || main === find(chosen), survey);
    }
    if (main) memory.main = { device: main.device, sure };
    this.#doubtAbsence(main, survey);
    return main?.device;
  }

  /** The battery that is plainly in use while the others rest. */
  #busy(batteries: Battery[]): Battery | undefined {
    const [first, ...others] = batteries.toSorted((a, b) => Math.abs(b.watts!) - Math.abs(a.watts!));
    const stands = Math.abs(first.watts!) > WORKING_WATTS &&
      others.every(({ watts, soc = 0 }) => CLEAR_LEAD * Math.abs(watts!) < Math.abs(first.watts!) && soc >= FULL);
    const feedsSite = stands && first.watts! < (isDrawnDown(first) ? 0 : -STARTER_WATTS);
    const seconds = feedsSite && this.#lead.device === first.device ? this.#lead.seconds + 1 : 0;
    this.#lead = { device: first.device, seconds };
    // A starter battery is charged too, while a full house battery rests.
    return stands && (first.watts! < 0 || isDrawnDown(first)) ? first : undefined;
  }

  /** The battery that has given far more than the others, over hours. */
  #proven(batteries: Battery[]): Battery | undefined {
    for (const { device, watts } of batteries) {
      this.#given.set(device, this.#whOf(device) * (1 - 1 / WORK_FADES) + Math.max(0, -watts!) / 3600);
    }
    const [first, second] = batteries.toSorted((a, b) => this.#whOf(b.device) - this.#whOf(a.device));
    const wh = this.#whOf(first.device);
    return wh >= WH_TO_TAKE_OVER && wh > CLEAR_LEAD * this.#whOf(second.device) ? first : undefined;
  }

  #whOf(device: string): number {
    return this.#given.get(device) ?? 0;
  }

  #isRival(other: Battery, main: Battery): boolean {
    return other.watts! < 0 && this.#whOf(other.device) > this.#whOf(main.device);
  }

  #doubt(main: Battery, batteries: Battery[], isClear: boolean, survey: Survey): void {
    const differs = ({ soc }: Battery) => soc === undefined || Math.abs(soc - main.soc!) > SAME_CHARGE;
    const rivals = batteries.filter((battery) => battery !== main && !areListedStrings(battery, main, survey));
    this.#chargesDiffered = !isClear && main.soc !== undefined && rivals.length > 0 &&
      (this.#chargesDiffered || rivals.some(differs));
    if (!this.#chargesDiffered) return;
    const others = rivals.map(({ device }) => device);
    // If the guess is wrong, its power is that of a second bank, which may not belong in the balance.
    const isBalanceAtStake = !survey.known.config.battery && Math.abs(main.watts ?? 0) > WORKING_WATTS;
    survey.doubts.push({
      totals: ["soc", "time_to_empty", "time_to_full", ...isBalanceAtStake ? ["production", "consumption"] : []],
      message: `The site's charge is that of ${main.device}, but the main battery may be ${
        others.length > 1 ? "one of " : ""
      }${listed(others)}.`,
      fixes: [main.device, ...others.slice(0, 3)].map((id) => ({
        when: `If it is ${id}`,
        config: survey.lineFor({ main: id }),
      })),
    });
  }

  #doubtAbsence(main: Battery | undefined, survey: Survey): void {
    this.#secondsAbsent = main && !survey.devices.has(main.device) ? this.#secondsAbsent + 1 : 0;
    if (this.#secondsAbsent <= SECONDS_TO_APPEAR || survey.known.config.battery) return;
    survey.doubts.push({
      totals: ["battery_power", "consumption", "soc"],
      message: `The battery's totals are missing, since the main battery, ${main!.device}, has not been found.`,
      fixes: [{ when: "If it is gone for good", config: survey.lineWith("ignore", [main!.device]) }],
    });
  }
}

/** Of a battery's monitors, the remembered one stays. Failing that, the gateway's choice, or one that knows the charge. */
function batteryOf({ same, parts }: Group, [remembered, chosen]: (string | undefined)[], survey: Survey): Battery {
  const monitors = devicesOf([...same, ...parts]);
  const device = monitors.find((id) => id === remembered && survey.measures(id, "soc", true)) ??
    monitors.find((id) => id === chosen) ?? monitors.find((id) => survey.measures(id, "soc")) ?? monitors[0];
  const watts = same.find(({ sample }) => sample)?.sample?.watts;
  return { device, monitors, watts, soc: survey.read(device, "soc") ?? undefined };
}

function isDrawnDown({ soc = 100 }: Battery): boolean {
  return soc < DRAWN_DOWN;
}

/** Monitors that the config adds up at one voltage are one bank, unless they have been seen to work apart. */
function areListedStrings(a: Battery, b: Battery, survey: Survey): boolean {
  const { config, memory } = survey.known;
  return Boolean(config.battery) && survey.atOneVoltage(a.device, b.device) &&
    ![a, b].some(({ device }) => memory.knows(`own bank ${device}`));
}

/** A starter battery is kept full, so the emptiest is the likeliest. */
function firstGuess(batteries: Battery[]): Battery {
  return batteries.toSorted((a, b) => (a.soc ?? 100) - (b.soc ?? 100) || Math.abs(b.watts!) - Math.abs(a.watts!))[0];
}
