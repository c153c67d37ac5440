import type { DeviceKind } from "../../model/device.ts";
import { MARINE_UNITS } from "../../model/vessel.ts";
import { SECOND } from "../../util/duration.ts";
import { labelOf } from "../../util/words.ts";
import { DeviceFeed } from "../device_feed.ts";
import { Identities } from "../identities.ts";
import type { SourceContext } from "../source.ts";
import { Arbiter } from "./arbiter.ts";
import type { MarineConfig } from "./config.ts";
import { Fixes } from "./fixes.ts";
import type { Message, Outcome, Part, Values } from "./message.ts";
import { PartNames } from "./part_names.ts";
import { Refiner, withProducts } from "./refine.ts";

/** How long a source may say nothing, by default. */
export const PATIENCE = 15 * SECOND;
const MAX_PARTS = 100;
/** How long a guess at what a part is waits to be corrected. */
const SETTLE = 5 * SECOND;
const COUNT_EVERY = 10 * SECOND;
/** Above any rank that a decoder gives. */
const PREFERRED = 10;

interface Device {
  feed: DeviceFeed;
  kind: DeviceKind;
  arbiter: Arbiter;
  /** What has come since the last beat. */
  news: Values;
}

/** The devices of one marine source. Instruments talk ten times a second, and each beat publishes the newest. */
export class MarineFeed {
  #devices = new Map<string, Device>();
  #refiner: Refiner;
  #fixes = new Fixes();
  #names: PartNames;
  #guessed = new Map<string, number>();
  #counts = { messages: 0, unknown_messages: 0, damaged_messages: 0 };
  #counted = { messages: 0, at: -Infinity };
  #warning?: string;

  constructor(private config: MarineConfig, private address: string, private context: SourceContext) {
    this.#refiner = new Refiner(config.variation);
    this.#names = new PartNames(config.id, context.identities ?? new Identities());
    this.#device(config.id, "vessel", config.name);
  }

  take(outcome: Outcome): void {
    if ("problem" in outcome) return void this.#counts.damaged_messages++;
    const { sender, type, observations, sentence } = outcome;
    const { id, ignore = [], prefer = [] } = this.config;
    const isAmong = (names: string[]) => names.includes(sender.toUpperCase()) || names.includes(type);
    this.#counts.messages++;
    if (!observations) this.#counts.unknown_messages++;
    if (isAmong(ignore)) return;
    const now = this.context.clock.monotonic();
    const metrics: string[] = [];
    const refined = observations?.map((one) => this.#refiner.refine(one)) ?? [];
    for (const { part, values, rank } of this.#fixes.judge(outcome, refined, now)) {
      const device = part ? this.#partOf(part, values, outcome, now) : this.#devices.get(id)!;
      if (!device) continue;
      const standing = rank! + (isAmong(prefer) ? PREFERRED : 0);
      const admitted = device.arbiter.admit(`${sender} ${type}`, standing, values, now);
      device.feed.noteReplaced(device.news, admitted);
      Object.assign(device.news, admitted);
      for (const quantity in values) if (values[quantity] !== null) metrics.push(`${device.feed.id}.${quantity}`);
    }
    if (sentence) this.context.relay?.({ sentence, metrics });
  }

  publish(): void {
    const now = this.context.clock.monotonic();
    const { messages } = this.#counts;
    if (messages > this.#counted.messages && now - this.#counted.at >= COUNT_EVERY - 100) {
      Object.assign(this.#devices.get(this.config.id)!.news, this.#counts);
      this.#counted = { messages, at: now };
    }
    for (const device of this.#devices.values()) {
      device.feed.publish({ kind: device.kind, values: withProducts(device.news), units: MARINE_UNITS }, this.#warning);
      device.news = {};
    }
  }

  down(reason: string): void {
    this.publish();
    this.#counted.at = -Infinity;
    for (const { feed } of this.#devices.values()) feed.down(reason);
  }

  #partOf({ name, kind, guessed }: Part, values: Values, message: Message, now: number): Device | undefined {
    const { id: source, type, names = {} } = this.config;
    if (guessed && now - this.#guessed.getOrInsert(name, now) < SETTLE) return undefined;
    if (!this.#devices.has(`${source}_${name}`)) {
      if (!Object.values(values).some((value) => value !== null)) return undefined;
      if (this.#devices.size > MAX_PARTS) {
        return void (this.#warning = `It has more than the limit of ${MAX_PARTS} devices. Set "ignore".`);
      }
    }
    // Elsewhere the owner has named each part, and two senders of one name mean the same thing.
    const id = type === "nmea2000" ? this.#names.idOf(name, message, now) : `${source}_${name}`;
    if (!id) return undefined;
    const own = id.slice(source.length + 1);
    return this.#device(id, kind, names[own] ?? names[id] ?? labelOf(own.replace(/^tank_(?=[a-z])/, "")));
  }

  #device(id: string, kind: DeviceKind, name?: string): Device {
    return this.#devices.getOrInsertComputed(id, () => ({
      feed: new DeviceFeed({ id, name, kind, address: this.address, interval: SECOND, irregular: true }, this.context),
      kind,
      arbiter: new Arbiter(),
      news: {},
    }));
  }
}
