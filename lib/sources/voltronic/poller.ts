import { type Clock, sleep } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import type { Claims } from "./claims.ts";
import type { VoltronicConfig } from "./config.ts";
import { checkProtocol, DAMAGED, NO_ANSWER } from "./identify.ts";
import { type Answer, insist, type Line } from "./line.ts";
import { ParallelSet } from "./parallel_set.ts";
import type { UnitFeeds } from "./unit_feeds.ts";
import { errorValues, isInSet, type Replies, roundValues, type Values } from "./values.ts";

const SETTINGS_EVERY = 10 * SECOND;
/** So that each part of a recording says which unit is on the cable. */
const SERIAL_EVERY = 300 * SECOND;
/** How long something that is no PI30 inverter is left in peace. */
const REST_FOR_OTHER = 10 * SECOND;
/** A request that is damaged or lost looks like one that the model lacks, so it takes a few to be sure. */
const DENIALS = 3;
const SECOND_LOOK = 60 * SECOND;

/** Rounds in a row without the live values, after which the owner is told. */
const MISSES_TO_WARN = 3;

/** The inverter at the other end, from when it has said that it speaks PI30 until it falls silent. */
export interface Inverter {
  line: Line;
  serial?: string;
  set: ParallelSet;
}

export interface PollerSetting {
  config: VoltronicConfig;
  interval: number;
  feeds: UnitFeeds;
  claims: Claims;
  clock: Clock;
  signal: AbortSignal;
}

/** Asks round after round on one connection, and publishes what it is told. */
export class Poller {
  inverter?: Inverter;
  #strings?: number;
  #denials = 0;
  /** Undefined until the settings have been read. */
  #readsSet?: boolean;
  #askedAt = new Map<string, number>();
  /** How the latest rounds in a row failed to bring the live values. */
  #misses: Answer["failure"][] = [];
  /** The devices that have had a reading in this round. */
  #read = new Set<string>();

  constructor(private line: Line, private setting: PollerSetting) {}

  async run(): Promise<void> {
    const { feeds, interval, clock, signal } = this.setting;
    while (!signal.aborted) {
      const began = clock.monotonic();
      const obstacle = this.inverter ? undefined : await checkProtocol(this.line.ask);
      if (signal.aborted) return;
      if (obstacle) {
        for (const feed of feeds.all) feed.down(obstacle.problem);
        await sleep(clock, obstacle.isOther ? REST_FOR_OTHER : SECOND, signal);
      } else {
        this.inverter ??= await this.#meet();
        if (this.inverter) await this.#round(this.inverter);
        await sleep(clock, Math.max(0, began + interval - clock.monotonic()), signal);
      }
    }
  }

  async #meet(): Promise<Inverter | undefined> {
    const { line } = this;
    let answer = await insist(line.ask, "QID");
    for (let tries = 1; tries < DENIALS && (answer.failure === "silent" || answer.failure === "damaged"); tries++) {
      answer = await insist(line.ask, "QID");
    }
    if (answer.failure === "unsent") return undefined;
    const serial = answer.fields?.[0];
    [this.#strings, this.#denials, this.#readsSet] = [undefined, 0, undefined];
    this.#askedAt = new Map([["QID", this.setting.clock.monotonic()]]);
    return { line, serial, set: new ParallelSet(line.ask, serial) };
  }

  async #round(inverter: Inverter): Promise<void> {
    const { config, feeds, signal } = this.setting;
    if (this.#readsSet === undefined) await this.#learnSet(inverter, await insist(this.line.ask, "QPIRI"));
    await this.#countStrings();
    this.#read.clear();
    const set = this.#readsSet ? inverter.set : undefined;
    const present = set ? this.#enrol(set) : 0;
    const answers = await this.#readOwn(inverter, present > 0 && !inverter.set.ownKey);
    if (set) await this.#readSet(set, present > 0 && present < Math.max(feeds.all.length, config.units ?? 0));
    if (signal.aborted) return;
    const reason = this.#read.size ? "It is missing from the parallel set" : this.#whyMissed();
    for (const feed of feeds.all) if (!this.#read.has(feed.id)) feed.fail(reason);

    // What answers after a silence may be another inverter, or no inverter.
    const serial = answers.get("QID")?.fields?.[0] ?? inverter.serial;
    if (serial !== inverter.serial || !this.#read.size) this.inverter = undefined;
    else if (answers.has("QPIRI")) await this.#learnSet(inverter, answers.get("QPIRI")!);
  }

  async #learnSet({ set }: Inverter, { fields }: Answer): Promise<void> {
    const { config: { units }, feeds } = this.setting;
    if (!fields && !units) return;
    const readsSet = units ? units > 1 : isInSet(fields!);
    if (!readsSet) feeds.forgetAll();
    else if (!this.#readsSet && !await set.search()) return;
    this.#readsSet = readsSet;
  }

  async #countStrings(): Promise<void> {
    // An inverter that was busy as it started may have failed all the first tries.
    if (this.#strings === 1 && this.#denials === DENIALS && this.#isDue("QPIGS2", SECOND_LOOK)) {
      this.#denials++;
      if ((await insist(this.line.ask, "QPIGS2")).fields) this.#strings = 2;
    }
    while (this.#strings === undefined) {
      const { failure } = await this.line.ask("QPIGS2");
      this.#askedAt.set("QPIGS2", this.setting.clock.monotonic());
      if (!failure) this.#strings = 2;
      else if (failure !== "refused" && failure !== "silent") return;
      else if (++this.#denials === DENIALS) this.#strings = 1;
    }
  }

  #isDue(question: string, every: number): boolean {
    return this.setting.clock.monotonic() - (this.#askedAt.get(question) ?? -Infinity) >= every;
  }

  /** Where it `isUnplaced` in its set, its own measurements would count twice, so only flags and settings are read. */
  async #readOwn({ serial }: Inverter, isUnplaced: boolean): Promise<Map<string, Answer>> {
    const { config, feeds, clock } = this.setting;
    const device = feeds.nameOf(isUnplaced ? undefined : serial) ?? config.id;
    const questions = [
      ...this.#isDue("QID", SERIAL_EVERY) ? ["QID"] : [],
      ...isUnplaced ? [] : ["QPIGS", ...this.#strings === 2 ? ["QPIGS2"] : [], "QMOD"],
      "QPIWS",
      // Last, so that no write comes between reading the settings and publishing them. A control watches its switch.
      ...config.switches || this.#isDue("QPIRI", SETTINGS_EVERY) ? ["QPIRI"] : [],
    ];
    const answers = new Map<string, Answer>();
    let waiting: Replies = {};
    for (const question of questions) {
      const { fields, failure } = answers.getOrInsert(question, await this.line.ask(question));
      if (question === "QPIGS") this.#misses = failure ? [...this.#misses, failure].slice(-MISSES_TO_WARN) : [];
      if (failure !== "damaged" && failure !== "unsent") this.#askedAt.set(question, clock.monotonic());
      waiting[question] = fields;
      // Getting back in step takes time, in which the replies so far would grow old.
      if (!failure && question !== questions.at(-1)) continue;
      const warning = this.#misses.length < MISSES_TO_WARN ? undefined : this.#whyMissed();
      this.#give(device, roundValues(waiting, this.#strings), warning);
      waiting = {};
      if (failure === "unsent") break;
    }
    return answers;
  }

  #whyMissed(): string {
    const last = this.#misses.at(-1);
    if (last === "damaged") return DAMAGED;
    return last === "refused" || this.#read.size
      ? "It does not give its live values in a form that Skerry knows"
      : NO_ANSWER;
  }

  async #readSet(set: ParallelSet, isMissed: boolean): Promise<void> {
    const { config, feeds } = this.setting;
    for await (const member of set.read(isMissed)) {
      if (!feeds.nameOf(member.key)) this.#enrol(set);
      const device = feeds.nameOf(member.key);
      if (member.key === set.ownKey) this.#give(device, errorValues(member));
      // The first device has the flags of the unit on the cable already.
      else if (device === config.id && !set.ownKey) this.#give(device, member.values);
      else this.#give(device, { ...member.values, ...member.trouble });
    }
  }

  /** Returns how many of the units that are there are this source's to give. */
  #enrol(set: ParallelSet): number {
    const { feeds, claims } = this.setting;
    const ours = claims.take(set.keys, set.ownKey);
    for (const key of set.keys) if (!ours.includes(key)) feeds.forget(key);
    feeds.enrol(ours, set.ownKey);
    return ours.length;
  }

  #give(device: string | undefined, values: Values, warning?: string): void {
    if (!device || this.setting.signal.aborted || !Object.keys(values).length) return;
    this.setting.feeds.publish(device, values, warning);
    this.#read.add(device);
  }
}
