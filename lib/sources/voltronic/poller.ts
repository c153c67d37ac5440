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
const DENIALS = { refused: 1, silent: 1.5, enough: 3 };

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
        await this.#round(this.inverter ??= await this.#meet());
        await sleep(clock, Math.max(0, began + interval - clock.monotonic()), signal);
      }
    }
  }

  async #meet(): Promise<Inverter> {
    const { line } = this;
    const serial = (await insist(line.ask, "QID")).fields?.[0];
    [this.#strings, this.#denials, this.#readsSet] = [undefined, 0, undefined];
    this.#askedAt = new Map([["QID", this.setting.clock.monotonic()]]);
    return { line, serial, set: new ParallelSet(line.ask, serial) };
  }

  async #round(inverter: Inverter): Promise<void> {
    const { config, feeds, signal } = this.setting;
    if (this.#readsSet === undefined) await this.#learnSet(inverter, await insist(this.line.ask, "QPIRI"));
    await this.#countStrings();
    const answers = await this.#askOwn();
    if (signal.aborted) return;
    const replies: Replies = Object.fromEntries([...answers].map(([question, { fields }]) => [question, fields]));
    const own = roundValues(replies, this.#strings);
    const read = new Set<string>();
    const give = (device: string | undefined, values: Values) => {
      if (!device || signal.aborted || !Object.keys(values).length) return;
      feeds.publish(device, values);
      read.add(device);
    };

    if (this.#readsSet && inverter.set.keys.length) await this.#readSet(inverter, own, replies, give);
    else give(feeds.nameOf(inverter.serial) ?? config.id, own);
    if (signal.aborted) return;
    const failures = [...answers.values()].map(({ failure }) => failure);
    const reason = read.size
      ? "It is missing from the parallel set"
      : failures.includes("damaged")
      ? DAMAGED
      : NO_ANSWER;
    for (const feed of feeds.all) if (!read.has(feed.id)) feed.fail(reason);

    // What answers after a silence may be another inverter, or no inverter.
    const isReplaced = replies.QID && replies.QID[0] !== inverter.serial;
    if (isReplaced || !read.size) this.inverter = undefined;
    else if (replies.QPIRI) await this.#learnSet(inverter, answers.get("QPIRI")!);
  }

  async #learnSet({ set }: Inverter, { fields, failure }: Answer): Promise<void> {
    const { config: { units }, feeds } = this.setting;
    if (!fields && failure !== "refused" && !units) return;
    const readsSet = units ? units > 1 : Boolean(fields && isInSet(fields));
    if (readsSet && (!this.#readsSet || (!set.keys.length && this.#isDue("QPGS", SERIAL_EVERY)))) {
      this.#askedAt.set("QPGS", this.setting.clock.monotonic());
      await set.search();
    } else if (!readsSet && fields) feeds.forgetAll();
    this.#readsSet = readsSet;
  }

  async #countStrings(): Promise<void> {
    while (this.#strings === undefined) {
      const { failure } = await this.line.ask("QPIGS2");
      if (!failure) this.#strings = 2;
      else if (failure !== "refused" && failure !== "silent") return;
      else if ((this.#denials += DENIALS[failure]) >= DENIALS.enough) this.#strings = 1;
    }
  }

  #isDue(question: string, every: number): boolean {
    return this.setting.clock.monotonic() - (this.#askedAt.get(question) ?? -Infinity) >= every;
  }

  async #askOwn(): Promise<Map<string, Answer>> {
    const { config, clock } = this.setting;
    const questions = [
      ...["QPIGS", ...this.#strings === 2 ? ["QPIGS2"] : [], "QMOD", "QPIWS"],
      ...this.#isDue("QID", SERIAL_EVERY) ? ["QID"] : [],
      // Last, so that no write comes between reading the settings and publishing them. A control watches its switch.
      ...config.switches || this.#isDue("QPIRI", SETTINGS_EVERY) ? ["QPIRI"] : [],
    ];
    const answers = new Map<string, Answer>();
    for (const question of questions) {
      const answer = await this.line.ask(question);
      answers.set(question, answer);
      if (answer.failure === "unsent") break;
      if (answer.failure !== "damaged") this.#askedAt.set(question, clock.monotonic());
    }
    return answers;
  }

  async #readSet(
    { set }: Inverter,
    own: Values,
    { QPIWS, QPIRI }: Replies,
    give: (device: string | undefined, values: Values) => void,
  ): Promise<void> {
    const { config, feeds, claims } = this.setting;
    const enrol = () => {
      const ours = claims.take(set.keys, set.ownKey);
      for (const key of set.keys) if (!ours.includes(key)) feeds.forget(key);
      feeds.enrol(ours, set.ownKey);
      return ours.length;
    };
    const isMissed = enrol() < Math.max(feeds.all.length, config.units ?? 0);
    // Where it is not known which of the units it is, its own measurements would count twice.
    const { ownKey } = set;
    const unplaced = ownKey ? {} : roundValues({ QPIWS, QPIRI }, undefined);
    give(feeds.nameOf(ownKey) ?? config.id, ownKey ? own : unplaced);
    for await (const member of set.read(isMissed)) {
      if (!feeds.nameOf(member.key)) enrol();
      const device = feeds.nameOf(member.key);
      const rest = Object.entries(member.values).filter(([name]) => device !== config.id || !(name in unplaced));
      give(device, member.key === ownKey ? errorValues(member) : Object.fromEntries(rest));
    }
  }
}
