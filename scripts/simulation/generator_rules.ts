import { HOUR, MINUTE, SECOND } from "../../lib/util/duration.ts";
import type { ConfigFile } from "./config_file.ts";
import { JobRules, SEEN_WITHIN } from "./job_rules.ts";
import { EXERCISE, type GeneratorPlan, RETRY_AFTER, START_TIMEOUT } from "./plan.ts";
import { TICK } from "./plant.ts";
import type { Relay } from "./relays.ts";
import type { World } from "./world.ts";

/** A run's length is saved once a minute, and after a power cut the clock cannot tell the rest. */
const LOST_IN_A_RESTART = 70 * SECOND;
/** An errand waits through the rests between its tries. */
const ERRAND_WAITS = 45 * MINUTE;
const CLOCKS = new Map<string, Intl.DateTimeFormat>();

/** Hours after midnight, by the runtime's own tables. */
function hourOf(time: number, timeZone: string): number {
  const clock = CLOCKS.getOrInsertComputed(
    timeZone,
    () => new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" }),
  );
  const [hours, minutes, seconds] = clock.format(time).split(":").map(Number);
  return hours + minutes / 60 + seconds / 3600;
}

export class GeneratorRules extends JobRules<GeneratorPlan> {
  /** Why nothing calls for a run. Undefined once the charge has been low. */
  #noDemand?: string = "the charge has not been low";
  #lastLow = -Infinity;
  #lastHigh = -Infinity;
  /** Until when a manual run or an exercise may still be under way. */
  #errandUntil = -Infinity;
  #manualUntil = -Infinity;
  /** For how long each has been true, with Skerry able to see it. */
  #seen = { full: 0, shore: 0, button: 0, output: 0 };
  #blindFor = 0;
  /** Of the present run: how long Skerry has been there for, and the longest that any config in that time allowed. */
  #run = { watched: 0, allowed: 0, least: 0, hadOutput: false, wasSeenRunning: false };
  #failedTries = 0;
  #runsInVain = 0;

  constructor(world: World, config: ConfigFile) {
    super("generator", world, config);
    world.computer.events.listen(({ type }) => {
      if (type !== "starting") return;
      this.#run.watched -= LOST_IN_A_RESTART;
      if (world.disk.wellFor > 2 * HOUR) return;
      this.#run.watched = this.#failedTries = this.#runsInVain = 0;
    });
    for (const relay of world.wiring.of("generator")) {
      relay.onMove.push(() => relay.isClosed ? this.#begin() : this.#end(relay));
    }
  }

  override askToStart(length: number): void {
    super.askToStart(length);
    this.#manualUntil = Math.max(this.#manualUntil, this.world.stage.time.now + length + ERRAND_WAITS);
  }

  override forgive(): void {
    this.#failedTries = this.#runsInVain = this.#run.least = 0;
  }

  override tick(): void {
    const { plant, wiring, computer, stage: { time } } = this.world;
    const [plans, seen, run] = [this.plans(), this.#seen, this.#run];
    const step = this.seenFor() >= 0 ? TICK : 0;
    const held = (before: number, isSo: boolean) => isSo && step && plans.length ? before + step : 0;
    seen.full = held(seen.full, plans.every(({ stop }) => plant.charge > stop));
    seen.shore = held(seen.shore, Boolean(plant.shore.trouble) && plans.every((plan) => plan.isCutOffByShore));
    seen.button = held(seen.button, Boolean(plant.button.trouble) && plans.every((plan) => plan.hasButton));
    seen.output = held(seen.output, plant.isEngineRunning);
    if (this.config.inForce.length > 1 || this.config.age < TICK) seen.full = seen.shore = seen.button = 0;
    this.#blindFor = wiring.meter.trouble === "gone" || wiring.meter.trouble === "silent" ? this.#blindFor + TICK : 0;

    if (seen.full > SEEN_WITHIN) this.#noDemand = "its stop condition has been met";
    if (seen.shore > SEEN_WITHIN) this.#noDemand = "a cut-off has ended its run, and the charge has not been low since";
    if (plans.some(({ start }) => plant.charge < start)) this.#lastLow = time.now;
    if (time.now - this.#lastLow < SEEN_WITHIN + TICK) this.#noDemand = undefined;
    if (seen.button > SEEN_WITHIN && this.armed.age > SEEN_WITHIN) this.armed.take("its emergency button was pressed");
    if (plans.some(({ start }) => plant.charge >= start) || !plans.length) {
      // The owner's stop ends with the need that it was given in.
      this.#lastHigh = time.now;
      this.#runsInVain = 0;
    }
    if (time.now - this.#lastHigh < 2 * SEEN_WITHIN) this.free.give();

    if (wiring.isOn("generator")) {
      run.watched += computer.upFor >= 0 ? TICK : 0;
      run.allowed = Math.max(run.allowed, ...plans.map(({ maxRun }) => maxRun));
      run.hadOutput ||= plant.isEngineRunning;
      run.wasSeenRunning ||= seen.output > SEEN_WITHIN && this.config.age > run.watched &&
        wiring.of("generator").every((relay) => !relay.isClosed || relay.wellFor > run.watched + TICK);
      if (plant.isEngineRunning) this.#failedTries = 0;
    }
    if (this.config.age < SEEN_WITHIN) this.forgive();
    this.#checkRunsInVain();
    super.tick();
  }

  protected isNeeded({ start }: GeneratorPlan): boolean {
    return this.world.plant.charge < start;
  }

  /** A try that gave no output is followed by a shorter rest. */
  protected restOf({ minRest }: GeneratorPlan): number {
    return this.#run.wasSeenRunning ? minRest : Math.min(minRest, RETRY_AFTER);
  }

  protected whyNotRunning(plan: GeneratorPlan): string | undefined {
    const { watched, allowed } = this.#run;
    const { now } = this.world.stage.time;
    if (watched > Math.max(allowed, plan.maxRun)) return "it has had its longest run";
    if (this.#seen.shore) return "it is cut off";
    if (plan.seesOutput && !this.#run.hadOutput && watched > START_TIMEOUT) return "no output has followed the start";
    if (now < Math.max(this.#errandUntil, this.#manualUntil)) return undefined;
    if (this.#blindFor > SEEN_WITHIN) return plan.finishesBlind ? undefined : "the charge cannot be read";
    if (watched < plan.minRun + START_TIMEOUT || this.seenFor() < SEEN_WITHIN) return undefined;
    return this.#isQuiet(plan) ? "it is in its quiet hours" : this.#noDemand;
  }

  protected whyNotStarting(plan: GeneratorPlan): string | undefined {
    const { stage: { time }, computer, plant } = this.world;
    if (this.#seen.shore > SEEN_WITHIN && plant.shore.trouble) return "it is cut off";
    if (plan.seesOutput && this.#failedTries >= plan.tries && this.config.age > TICK) {
      return `${this.#failedTries} tries have failed`;
    }
    // Its settings may have changed since the last tick.
    if (this.config.age < TICK && plant.charge < plan.start + 1) {
      [this.#lastLow, this.#noDemand] = [time.now, undefined];
    }
    if (time.now < this.#manualUntil) return undefined;
    if (this.#isQuiet(plan)) return "it is in its quiet hours";
    // The hour after its time, or two on the night that has that hour twice or not at all.
    const late = hourOf(computer.wallClock, this.config.plan.zone) - (plan.exerciseAt ?? NaN);
    if (late >= 0 && late < 2.1) this.#errandUntil = time.now + EXERCISE + ERRAND_WAITS;
    return time.now < this.#errandUntil ? undefined : this.#noDemand;
  }

  #isQuiet({ quiet }: GeneratorPlan): boolean {
    const { computer, stage } = this.world;
    if (!quiet || stage.time.now - computer.clockError.since < SEEN_WITHIN) return false;
    const into = (hourOf(computer.wallClock, this.config.plan.zone) - quiet.from + 24) % 24;
    // An order that was decided on just before may wait some seconds for its turn.
    return into * HOUR > 10 * SECOND && into < (quiet.to - quiet.from + 24) % 24;
  }

  #begin(): void {
    this.#run = { watched: 0, allowed: 0, least: START_TIMEOUT, hadOutput: false, wasSeenRunning: false };
  }

  #end(relay: Relay): void {
    const { watched, allowed, least, hadOutput } = this.#run;
    // Only a run that nothing else can have ended is counted.
    const calm = Math.min(this.seenFor(), relay.wellFor, this.armed.age, this.world.plant.shore.wellFor);
    if (!least || calm < watched + SEEN_WITHIN || relay.wasByHand || relay.wasLate || this.armed.denied) return;
    if (!hadOutput && watched >= START_TIMEOUT && this.plans()[0]?.seesOutput) this.#failedTries++;
    const isManual = this.world.stage.time.now < Math.max(this.#manualUntil, this.#errandUntil);
    if (allowed && watched >= allowed - TICK && !isManual && this.#lastHigh < relay.since - watched - TICK) {
      this.#runsInVain++;
    }
  }

  #checkRunsInVain(): void {
    const { phone, stage, computer } = this.world;
    if (this.#runsInVain < 2 || Math.min(phone.link.wellFor, computer.upFor) < 2 * SEEN_WITHIN) return;
    if (phone.shows("control.generator.")) return;
    stage.fail("needed", "Run after run has ended at max_run with the charge still low, and nobody is told.");
  }
}
