import { CommandError } from "../model/command.ts";
import type { Run } from "../model/control.ts";
import { isPlausibleTime } from "../util/clock_watch.ts";
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";
import { DEFAULT_MAX_RUN, type GeneratorConfig, isWithin } from "./config.ts";
import {
  type Facts,
  Machine,
  type Memory,
  type Request,
  type Standing,
  type Troubles,
  type Truth,
  wordsFor,
} from "./machine.ts";

export interface GeneratorMemory extends Memory {
  /** The start condition has held, and the stop condition not since. */
  demand?: boolean;
  /** A manual run or an exercise that is still to be done, with its length. */
  errand?: { cause: "manual" | "exercise"; length: number };
  /** `elapsed` counts from the order to close, and `ran` only while the engine runs. */
  run?: { start: number; cause: Run["cause"]; elapsed: number; ran: number; started?: boolean };
  /** Milliseconds that it must still stand. */
  rest?: number;
  /** Tries that have failed in a row, and why the last one did. */
  failed?: { tries: number; reason: string };
  /** Runs in a row that have ended at `max_run`. `inVain` says that the start condition has held ever since. */
  capped?: { runs: number; inVain?: boolean };
  /** Runs in a row that a restart has cut short. */
  interrupted?: number;
  /** Milliseconds for which the engine has given output since its last run ended. Absent once it has stopped. */
  runOn?: number;
  /** When it last ran for as long as an exercise. */
  exercised?: number;
  /** Milliseconds that it has ever run. */
  total?: number;
  runs?: Run[];
}

const DEFAULTS = { tries: 3, start_timeout: MINUTE, retry_after: MINUTE, min_rest: 5 * SECOND };
const REST_AFTER_MAX_RUN = 5 * MINUTE;
const MANUAL_RUN = HOUR;
/** An inverter lets go of its input for a moment when the engine sags under a load. */
const STALL = 10 * SECOND;
/** Engines cool down before they stop. */
const RUN_ON = 10 * MINUTE;
/** An exercise that cannot begin this many minutes after its time waits for the next day. */
const EXERCISE_WINDOW = 60;
const MAX_RUNS = 100;
/** A run that a restart or missing data has ended is taken up again within this time, or else not at all. */
const RESUME_WITHIN = 15 * MINUTE;
/** A starter that drags the supply down can restart the Pi at every try. */
const [MAX_INTERRUPTED, SHORT_RUN] = [5, 10 * MINUTE];
const MAX_CAPPED = 3;

export class Generator extends Machine<GeneratorConfig, GeneratorMemory> {
  /** For how long each has held. */
  #held = { start: -1, stop: -1, stall: -1, pause: -1 };
  /** A run that was under way before a restart, and whose relay has not yet been seen closed. */
  #inherited: boolean;

  /** `away` is how long ago the memory was saved. If the clock cannot say, it is negative. */
  constructor(config: GeneratorConfig, memory: GeneratorMemory, now: number, away = 0) {
    super(config, memory, now, Boolean(memory.run));
    this.#inherited = Boolean(memory.run && memory.armed);
    if (away > RESUME_WITHIN) memory.demand = undefined;
    if (!this.#inherited) this.halt("Skerry was restarted.");
    else {
      memory.run!.elapsed += away < 0 ? this.#maxRun : away;
      if (memory.errand) memory.errand.length -= Math.max(0, away);
      this.switching.adopt();
    }
  }

  values(): Record<string, number> {
    return { run_time: Math.floor((this.memory.total ?? 0) / SECOND) };
  }

  override troubles(facts: Facts): Troubles {
    const { runOn = 0, capped } = this.memory;
    const troubles = super.troubles(facts);
    if (runOn >= RUN_ON && !troubles.switch?.restate) {
      const message = "Its switch is open, and the engine has not stopped.";
      troubles.switch = { severity: "critical", message, restate: true };
    }
    if (capped && (capped.inVain || capped.runs >= MAX_CAPPED)) {
      const limit = `its longest run of ${formatDuration(this.#maxRun)}`;
      troubles.max_run = {
        severity: "warning",
        message: capped.inVain
          ? `It has had ${limit}, and its start condition still holds. Is it charging?`
          : `It has had ${limit} ${capped.runs} times in a row, and has not met its stop condition.`,
      };
    }
    return troubles;
  }

  override isOver(trouble: keyof Troubles): boolean {
    return super.isOver(trouble) && (trouble !== "switch" || !this.memory.runOn);
  }

  override beginRest(): void {
    const { memory, config: { min_rest } } = this;
    if (!memory.run && min_rest) memory.rest = Math.max(memory.rest ?? 0, min_rest);
  }

  override cancelStart(): void {
    if (!this.memory.run) this.memory.errand = undefined;
  }

  protected override withdraw(): void {
    this.memory.run = undefined;
  }

  protected override isNeeded(facts: Facts): Truth {
    return this.#conditions(facts).start;
  }

  protected override get needHolds(): number {
    return this.config.start_for ?? 0;
  }

  protected pass(elapsed: number, facts: Facts): void {
    const { memory, config } = this;
    const { run } = memory;
    const isTurning = this.#isTurning(facts);
    if (run) run.elapsed += elapsed;
    // The rest counts from when the relay is open.
    else if (memory.rest && this.switching.isSettledOff) memory.rest = Math.max(0, memory.rest - elapsed) || undefined;
    if (run && isTurning) {
      [run.ran, memory.total] = [
        run.ran + (run.started ? elapsed : 0),
        (memory.total ?? 0) + (run.started ? elapsed : 0),
      ];
      run.started = true;
      if (run.ran >= (config.exercise?.for ?? Infinity) - 2 * SECOND) memory.exercised = facts.time;
    }
    if (facts.switch) this.#inherited = false;
    if (!config.running || (!run?.started && facts.running === false)) memory.runOn = undefined;
    else if (run?.started) memory.runOn = 0;
    else if (memory.runOn !== undefined && facts.running && !run) {
      memory.runOn = Math.min(RUN_ON, memory.runOn + elapsed);
    }
    const { start, stop } = this.#conditions(facts);
    const pause = memory.demand && !run && !memory.rest;
    const holding = { start, stop, stall: run?.started && facts.running === false, pause };
    for (const key of ["start", "stop", "stall", "pause"] as const) {
      this.#held[key] = !holding[key] ? -1 : this.#held[key] < 0 ? 0 : this.#held[key] + elapsed;
    }
    this.#letLapse(start, facts);
  }

  protected lacks(facts: Facts): string | undefined {
    const { config, memory: { run, errand, demand } } = this;
    if (run?.started && config.running && facts.running === undefined) return config.running;
    if (errand) return undefined;
    const { start, stop, words } = this.#conditions(facts);
    // It does not start unless it can tell when to stop.
    return !demand && start === undefined ? words.start : stop === undefined ? words.stop ?? words.start : undefined;
  }

  protected decide(facts: Facts): [boolean, Standing] {
    const { config, memory } = this;
    const { stop } = this.#conditions(facts);
    // A need that passes while it cannot start is no reason to start afterwards.
    const isFree = memory.run || !(memory.rest || this.isMissing || this.#isHushed(facts));
    if (this.#hasHeld("start", config.start_for) && stop === false && !memory.held && isFree) memory.demand = true;
    if (!memory.run && !memory.errand && !memory.held && this.#isExerciseDue(facts)) {
      [memory.errand, memory.exercised] = [{ cause: "exercise", length: config.exercise!.for }, facts.time];
    }
    if (memory.run) {
      const standing = this.#supervise(memory.run, facts);
      if (standing) return [true, standing];
      // The order to open goes out before any new run is thought of.
      return [false, this.#whyNot(facts) ?? { state: "stopped", reason: "It is stopping." }];
    }
    const whyNot = this.#whyNot(facts);
    if (whyNot) return [false, whyNot];
    memory.run = { start: facts.time, cause: memory.errand?.cause ?? "condition", elapsed: 0, ran: 0 };
    return [true, this.#starting()];
  }

  protected halt(reason: string): void {
    const { memory } = this;
    if (memory.run) this.#end(reason);
    // Only a rest between tries keeps an errand. Anything else would start the engine long after it was asked for.
    if (this.standing.state !== "resting" || !memory.armed) this.#dropErrand();
  }

  protected rearm({ time }: Facts): void {
    const { memory } = this;
    memory.failed =
      memory.demand =
      memory.capped =
      memory.interrupted =
        undefined;
    memory.exercised ??= time;
  }

  protected start({ for: length = Math.min(MANUAL_RUN, this.#maxRun) }: Request, facts: Facts): void {
    const { memory } = this;
    if (length > this.#maxRun) {
      throw new InputError(`That is longer than its longest run of ${formatDuration(this.#maxRun)}.`);
    }
    if (memory.rest) {
      throw new CommandError(409, `It is resting. It can start in ${formatDuration(Math.max(SECOND, memory.rest))}.`);
    }
    if (!memory.run && (!this.switching.isSettledOff || facts.switch)) {
      throw new CommandError(409, "Its switch has not yet opened. Try again.");
    }
    memory.errand = { cause: "manual", length: length + (memory.run?.ran ?? 0) };
  }

  protected stop(): void {
    if (this.memory.run) this.#end("The owner stopped it.");
    Object.assign(this.memory, { errand: undefined, demand: undefined, failed: undefined });
  }

  protected set(): void {
    throw new InputError("A generator has nothing to set.");
  }

  get #maxRun(): number {
    return this.config.max_run ?? DEFAULT_MAX_RUN;
  }

  /** Forgets what the moment has overtaken, whatever state it is in. */
  #letLapse(start: Truth, facts: Facts): void {
    const { memory, config } = this;
    if (this.#hasHeld("stop", config.stop_for)) memory.demand = memory.capped = undefined;
    const isSilenced = !memory.run && this.#isHushed(facts);
    if (facts.cut_off || isSilenced || this.#held.pause > RESUME_WITHIN) memory.demand = undefined;
    // The usual start condition has not passed merely because the quiet hours have one of their own.
    if (start !== false || (config.start && facts.start !== false)) return;
    memory.held = undefined;
    if (memory.capped) memory.capped.inVain = undefined;
  }

  /** An exercise that was not finished is due again the next day. */
  #dropErrand(): void {
    const { memory, config: { exercise } } = this;
    if (memory.errand?.cause === "exercise" && exercise && memory.exercised) memory.exercised -= exercise.every - DAY;
    memory.errand = undefined;
  }

  #hasHeld(what: "start" | "stop", wait = 0): boolean {
    // Beats jitter by a few milliseconds.
    return this.#held[what] >= Math.max(0, wait - 100);
  }

  #isTurning({ switch: closed, running }: Facts): boolean {
    return this.switching.wanted && this.switching.confirmed && Boolean(this.config.running ? running : closed);
  }

  #isQuiet({ minute }: Facts): boolean {
    return this.config.quiet !== undefined && isWithin(minute, this.config.quiet);
  }

  /** In quiet hours that have no conditions of their own. */
  #isHushed(facts: Facts): boolean {
    return this.#isQuiet(facts) && !this.config.quiet!.start;
  }

  /** Those in force at this hour. Without a stop condition, it stops when the start condition ends. */
  #conditions(facts: Facts): { start: Truth; stop: Truth; words: { start?: string; stop?: string } } {
    const isOwn = this.#isQuiet(facts) && this.config.quiet!.start;
    const words = isOwn ? this.config.quiet! : this.config;
    const [given, until] = isOwn ? [facts.quiet_start, facts.quiet_stop] : [facts.start, facts.stop];
    const start = words.start ? given : false;
    return { start, stop: words.stop ? until : start === undefined ? undefined : !start, words };
  }

  #isExerciseDue({ time, minute, hourAgo = minute }: Facts): boolean {
    const { config: { exercise }, memory } = this;
    if (!exercise || !isPlausibleTime(time)) return false;
    // A time in the future is from a clock that was wrong.
    if (!(memory.exercised! <= time)) memory.exercised = time;
    // On the night that clocks go forward, its time may never be shown.
    const isTime = isWithin(minute, { from: exercise.at, to: (exercise.at + EXERCISE_WINDOW) % 1440 }) ||
      (hourAgo !== minute && isWithin(exercise.at, { from: hourAgo + 1, to: minute + 1 }));
    return isTime && !memory.rest && !this.isMissing && time - memory.exercised! >= exercise.every - 12 * HOUR;
  }

  /** Why it does not start now. Undefined if it does. */
  #whyNot(facts: Facts): Standing | undefined {
    const { config, memory: { rest, failed, errand, demand, held } } = this;
    const { words } = this.#conditions(facts);
    const stopped = (reason: string): Standing => ({ state: "stopped", reason });
    const isHushed = this.#isQuiet(facts) && errand?.cause !== "manual" && (errand || !config.quiet!.start);
    if (this.isMissing) return this.noData();
    if (isHushed) return stopped("It does not start by itself during its quiet hours.");
    if (rest && (errand || demand || !held)) {
      const tries = failed && `${failed.reason} That was try ${failed.tries} of ${config.tries ?? DEFAULTS.tries}.`;
      return { state: "resting", reason: tries ?? "It rests after its last run.", left: rest };
    }
    if (errand || demand) {
      return this.switching.isSettledOff && facts.switch === false
        ? undefined
        : { state: "resting", reason: "It waits for its switch to open." };
    }
    if (held) {
      return stopped(
        "The owner has stopped it. It stays so until it is started or armed again, or its start condition has passed.",
      );
    }
    if (!words.start) return stopped(`It runs only when it is started${config.exercise ? ", and for exercise" : ""}.`);
    return stopped(
      this.#held.start >= 0 && this.#held.stop >= 0
        ? "Its start and stop conditions both hold."
        : `It starts when ${wordsFor(words.start)}${
          config.start_for ? ` for ${formatDuration(config.start_for)}` : ""
        }.`,
    );
  }

  #starting(): Standing {
    const { failed } = this.memory;
    return {
      state: "starting",
      reason: `It is starting: try ${(failed?.tries ?? 0) + 1} of ${this.config.tries ?? DEFAULTS.tries}.`,
    };
  }

  /** Why the run goes on. Undefined once this has ended it. */
  #supervise(run: NonNullable<GeneratorMemory["run"]>, facts: Facts): Standing | undefined {
    const { config, memory, switching } = this;
    const running = (reason: string, left?: number): Standing => ({ state: "running", reason, left });
    // The next look comes in a second, and would be too late.
    if (run.elapsed + SECOND / 2 > this.#maxRun) {
      if (memory.demand) {
        memory.capped = { runs: (memory.capped?.runs ?? 0) + 1, inVain: this.#conditions(facts).start };
      }
      memory.errand = memory.demand = memory.interrupted = undefined;
      return this.#end(
        `It reached its longest run of ${formatDuration(this.#maxRun)}.`,
        config.min_rest || REST_AFTER_MAX_RUN,
      );
    }
    if (this.#inherited && facts.switch === false) return this.#interrupt(run, facts);
    if (switching.failure) return this.#fail(switching.failure, facts);
    const mayFinish = config.on_stale === "finish" && facts.switch !== undefined;
    if (this.isOverdue(facts.now) && !mayFinish) return this.#end(this.noData().reason);
    if (this.#held.stall >= STALL) return this.#fail("The engine stopped by itself.", facts);
    if (memory.errand?.cause === "exercise" && this.#isQuiet(facts)) memory.errand = undefined;
    const isHushed = this.#isHushed(facts);
    if (!run.started) {
      if (run.elapsed >= (config.start_timeout ?? DEFAULTS.start_timeout)) {
        return this.#fail("No output followed the start.", facts);
      }
      return this.#starting();
    }

    const { errand } = memory;
    if (errand && run.ran < errand.length) {
      const left = Math.min(errand.length - run.ran, this.#maxRun - run.elapsed);
      return running(errand.cause === "manual" ? "The owner has started it." : "It runs for exercise.", left);
    }
    memory.errand = undefined;
    if (memory.demand && !isHushed) {
      const { start = "1", stop } = this.#conditions(facts).words;
      const until = stop ? `until ${wordsFor(stop)}` : `while ${wordsFor(start)}`;
      return this.isOverdue(facts.now)
        ? running(`${this.noData().reason} It finishes its longest run.`, this.#maxRun - run.elapsed)
        : running(`It runs ${until}.`);
    }
    const short = run.cause === "condition" ? (config.min_run ?? 0) - run.ran : 0;
    if (short > 0) return running(`It completes its shortest run of ${formatDuration(config.min_run!)}.`, short);
    memory.failed = memory.interrupted = undefined;
    return this.#end(
      run.cause !== "condition"
        ? "Its time was up."
        : memory.demand
        ? "Its quiet hours began."
        : "Its stop condition was met.",
    );
  }

  #interrupt({ ran }: { ran: number }, { now }: Facts): undefined {
    const { memory } = this;
    memory.interrupted = ran < SHORT_RUN ? (memory.interrupted ?? 0) + 1 : undefined;
    this.#dropErrand();
    this.#end("Its switch was open after a restart.");
    if (!(memory.interrupted! >= MAX_INTERRUPTED)) return;
    this.bar("locked_out", `It is locked out, since a restart has cut ${MAX_INTERRUPTED} runs in a row short.`, now);
  }

  #fail(reason: string, { now }: Facts): undefined {
    const { config, memory } = this;
    const tries = (memory.failed?.tries ?? 0) + 1;
    // An engine that has run gets its rest, and what it has done counts towards its errand.
    const { started, ran } = memory.run!;
    if (memory.errand) memory.errand.length -= ran;
    memory.failed = { tries, reason };
    this.#end(reason, Math.max(config.retry_after ?? DEFAULTS.retry_after, started ? config.min_rest ?? 0 : 0));
    if (tries < (config.tries ?? DEFAULTS.tries)) return;
    this.bar("locked_out", `It is locked out after ${tries} failed ${tries > 1 ? "tries" : "try"}. ${reason}`, now);
  }

  #end(ended: string, rest = this.config.min_rest ?? DEFAULTS.min_rest): undefined {
    const { memory } = this;
    const { start, cause, ran } = memory.run!;
    memory.runs = [{ start, seconds: Math.round(ran / SECOND), cause, ended }, ...memory.runs ?? []].slice(0, MAX_RUNS);
    [memory.run, memory.rest, this.#inherited] = [undefined, Math.max(SECOND, rest), false];
  }
}
