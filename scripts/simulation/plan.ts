// A site's config, as the owner means it. The rules read this, and Skerry reads the text that is made of it.
import { MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { Dice } from "./dice.ts";
import type { Job, Relay, Wiring } from "./relays.ts";

export interface ControlPlan {
  relay: Relay;
  resumes: boolean;
  hasHeartbeat: boolean;
}

export interface GeneratorPlan extends ControlPlan {
  /** States of charge. */
  start: number;
  stop: number;
  startFor: number;
  minRun: number;
  maxRun: number;
  minRest: number;
  tries: number;
  seesOutput: boolean;
  isCutOffByShore: boolean;
  hasButton: boolean;
  finishesBlind: boolean;
  /** Hours of the day. */
  quiet?: { from: number; to: number };
  exerciseAt?: number;
}

/** Of the heater, on the temperature; or of the dump load, on the state of charge. */
export interface BandPlan extends ControlPlan {
  setpoint: number;
  band: number;
  minOn: number;
  minOff: number;
  isPulsed: boolean;
}

export interface Plan {
  zone: string;
  pollEvery: number;
  boardId: string;
  thermometer: "modbus" | "mqtt";
  generator?: GeneratorPlan;
  heater?: BandPlan;
  dump?: BandPlan;
}

export const [START_TIMEOUT, RETRY_AFTER, EXERCISE] = [40 * SECOND, MINUTE, 5 * MINUTE];

/** Most relays are on the board, as at most sites. */
export function drawRelay(dice: Dice, wiring: Wiring, job: Job): Relay {
  return wiring.of(job)[dice.pick([0, 0, 0, 1, 1, 2, 2, 3, 4])];
}

export function drawControl(dice: Dice, job: Job, relay: Relay): Partial<Plan> {
  const minutes = (...choices: number[]) => dice.pick(choices) * MINUTE;
  const common = { relay, resumes: dice.chance(0.8), hasHeartbeat: dice.chance(0.15) };
  if (job !== "generator") {
    const [setpoint, isPulsed] = job === "heater" ? [dice.between(8, 12), false] : [95, dice.chance(0.5)];
    const [minOn, minOff] = isPulsed ? [0, 0] : [minutes(0, 2), minutes(0, 3)];
    return { [job]: { ...common, setpoint, band: isPulsed ? 0 : 4, minOn, minOff, isPulsed } };
  }
  const quiet = dice.chance(0.25) ? dice.pick([{ from: 22, to: 1 }, { from: 4, to: 7 }]) : undefined;
  const generator = {
    ...common,
    start: dice.between(25, 40),
    stop: dice.between(60, 85),
    startFor: minutes(0, 0, 1),
    minRun: minutes(0, 0, 5),
    maxRun: minutes(10, 20, 45, 120),
    minRest: minutes(1, 2, 12),
    tries: dice.between(1, 3),
    seesOutput: dice.chance(0.6),
    isCutOffByShore: dice.chance(0.5),
    hasButton: dice.chance(0.3),
    finishesBlind: dice.chance(0.15),
    quiet,
    // Two o'clock is the hour that daylight saving skips and repeats.
    exerciseAt: dice.chance(0.3) ? dice.pick([2, 12]) : undefined,
  };
  return { generator };
}

export function drawPlan(dice: Dice, wiring: Wiring): Plan {
  const jobs = dice.pick<Job[]>([
    ...Array(5).fill(["generator"]),
    ["heater"],
    ["heater"],
    ["dump"],
    ["generator", "heater"],
    ["generator", "heater", "dump"],
  ]);
  return Object.assign({
    zone: dice.pick(["Europe/Oslo", "Europe/Oslo", "UTC"]),
    pollEvery: dice.pick([2, 5, 5, 10, 10, 10]) * SECOND,
    boardId: "board",
    thermometer: dice.pick(["modbus", "mqtt"] as const),
  }, ...jobs.map((job) => drawControl(dice, job, drawRelay(dice, wiring, job))));
}
