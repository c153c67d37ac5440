import type { SerialSettings } from "../../transport/endpoint.ts";
import { every, sleep } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import type { DeviceFeed } from "../device_feed.ts";
import { eachSource, type RunSources, type SourceContext } from "../source.ts";
import { runStream, type StreamProtocol, type Wire } from "../stream_source.ts";
import type { BmsConfig } from "./config.ts";
import { Conversation, lineSettings } from "./conversation.ts";
import { PackFeeds, publishPack } from "./pack_feeds.ts";
import type { BmsProtocol, Line, Outcome } from "./protocol.ts";
import { replayed } from "./recording.ts";

const DEFAULT_INTERVAL = 2 * SECOND;
/** Time for every form of a protocol to be tried. */
const PATIENCE = 15 * SECOND;
/** An inverter asks its battery more often than this. */
const LISTEN_FIRST = 2500;
/** What comes this soon may answer the last connection's request. */
const LEFTOVERS = 450;
/** Another master that has asked nothing for this long has left the cable. */
const MASTER_GONE = 120 * SECOND;
/** More than a loose plug makes. */
const TRAFFIC = 40;

export function bmsRunner<Config extends BmsConfig>(protocol: BmsProtocol<Config>): RunSources<Config> {
  return eachSource((config, context) => runStream(config, new BmsSource(protocol, config, context), context));
}

class BmsSource<Config extends BmsConfig> implements StreamProtocol {
  readonly name: string;
  readonly patience: number;
  readonly silenceAdvice: string;
  readonly recordsItself = true;
  #interval: number;
  #feeds: PackFeeds;
  #askRound: (line: Line) => Promise<void>;
  /** The first is the one in use. */
  #bauds: number[];
  /** Of the present round: each pack's problem, or true for a reading. */
  #results = new Map<DeviceFeed, string | true>();
  #heardOfUse = 0;
  #masterHeard = -Infinity;
  #streamed?: { time: number; alarm: unknown };

  constructor(private protocol: BmsProtocol<Config>, private config: Config, private context: SourceContext) {
    this.#interval = config.interval ?? DEFAULT_INTERVAL;
    this.name = `a ${protocol.make} BMS's`;
    this.patience = PATIENCE + (config.visit ? 0 : this.#interval);
    this.silenceAdvice = config.listen_only
      ? "With listen_only, something else has to ask the battery."
      : config.connect.kind === "ble"
      ? `Is it a ${protocol.make}, and is it awake?`
      : protocol.silenceAdvice;
    this.#feeds = new PackFeeds(config, this.#interval, context);
    this.#askRound = protocol.asker(this.#feeds.names.addresses);
    this.#bauds = config.baud ? [config.baud] : [...protocol.bauds];
  }

  get serial(): SerialSettings {
    return lineSettings(this.protocol, this.#bauds[0]);
  }

  down(reason: string): void {
    for (const feed of this.#feeds.all) feed.down(reason);
  }

  begin(wire: Wire): (bytes: Uint8Array) => void {
    const { config, context: { clock, tap } } = this;
    const masks = Boolean(this.protocol.mask);
    const conversation = new Conversation(this.protocol, config, {
      clock,
      signal: wire.signal,
      isBluetooth: config.connect.kind === "ble",
      isScan: false,
      write: wire.write,
      onFrame(frame, isFromPack) {
        wire.record(`${frame.toHex()}\n`);
        if (isFromPack) wire.heard();
        if (isFromPack && masks) tap?.("in", () => frame.toHex().replace(/..\B/g, "$& "));
      },
      onOtherMaster: () => this.#masterHeard = clock.monotonic(),
      onOutcome: (outcome) => this.#take(outcome),
    });
    conversation.onlyListens = config.connect.kind === "file" || Boolean(config.listen_only) ||
      clock.monotonic() - this.#masterHeard < MASTER_GONE;
    this.#results.clear();
    this.#heardOfUse = clock.monotonic();
    const stop = every(
      clock,
      200,
      () => conversation.onlyListens && conversation.isQuiet && this.#endOverheard(conversation),
    );
    wire.signal.addEventListener("abort", () => {
      stop();
      if (config.connect.kind === "file" && !this.context.signal.aborted) conversation.endRound();
      if (!conversation.replies) this.#bauds.push(this.#bauds.shift()!);
    });
    this.#keepAsking(conversation, wire)
      .catch((error) => this.down(`Unexpected fault (${(error as Error).name})`));
    const take = (bytes: Uint8Array) => conversation.take(bytes);
    return config.connect.kind === "file" ? replayed(take) : take;
  }

  async #keepAsking(conversation: Conversation<Config>, wire: Wire): Promise<void> {
    const { clock } = this.context;
    // A second master could cut an inverter off from its battery. At the wrong speed, the first is only noise.
    if (!conversation.isBluetooth && !conversation.onlyListens) {
      conversation.isDeaf = true;
      await sleep(clock, LEFTOVERS, wire.signal);
      conversation.isDeaf = false;
      await sleep(clock, LISTEN_FIRST - LEFTOVERS, wire.signal);
      conversation.onlyListens ||= conversation.replies > 0 ||
        (this.#bauds.length > 1 && conversation.received > TRAFFIC);
    }
    while (!wire.signal.aborted && !conversation.onlyListens) {
      const began = clock.monotonic();
      await this.#askRound(conversation);
      // A pack that has gone in mid-round is told as that, and half a round is no reading.
      if (wire.signal.aborted) return;
      conversation.endRound();
      const isRead = [...this.#results.values()].includes(true);
      if (conversation.replies) this.#tellFailures(this.#feeds.all);
      if (isRead) wire.finished();
      const pause = conversation.replies ? began + this.#interval - clock.monotonic() : SECOND;
      await sleep(clock, Math.max(0, pause), wire.signal);
    }
  }

  #endOverheard(conversation: Conversation<Config>): void {
    conversation.endRound();
    this.#tellFailures([...this.#results.keys()]);
    const now = this.context.clock.monotonic();
    if (!conversation.replies || now - this.#heardOfUse < 2 * this.patience) return;
    this.#heardOfUse = now;
    this.down(
      "Something else asks this battery, so Skerry only listens, but it does not ask for values. Use a spare port.",
    );
  }

  #take(outcome: Outcome): void {
    const feed = "problem" in outcome && outcome.address === undefined
      ? this.#feeds.all[0]
      : this.#feeds.of(outcome.address);
    if (!feed) return;
    this.#heardOfUse = this.context.clock.monotonic();
    if ("problem" in outcome) return void this.#results.getOrInsert(feed, outcome.problem);
    this.#results.set(feed, true);
    if (this.protocol.streams && this.config.connect.kind === "ble") {
      const [time, alarm, last] = [this.context.clock.monotonic(), outcome.values.alarm_reason, this.#streamed];
      if (last && last.alarm === alarm && time - last.time < this.#interval - 250) return;
      this.#streamed = { time, alarm };
    }
    publishPack(feed, outcome);
  }

  #tellFailures(feeds: DeviceFeed[]): void {
    for (const feed of feeds) {
      const result = this.#results.get(feed) ?? "It does not answer";
      if (result !== true) feed.fail(result);
    }
    this.#results.clear();
  }
}
