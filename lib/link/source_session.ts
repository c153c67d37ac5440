import type { DataBus } from "../bus/data_bus.ts";
import type { Alarm, AlarmEvent } from "../model/alarm.ts";
import type { Notice } from "../model/health.ts";
import { type Reading, splitMetric } from "../model/reading.ts";
import { type Clock, every, sleep } from "../util/clock.ts";
import { isPlausibleTime } from "../util/clock_watch.ts";
import { MINUTE } from "../util/duration.ts";
import { shortHash } from "../util/hash.ts";
import { takingTurns } from "../util/in_turn.ts";
import { type Channel, LinkDown } from "./channel.ts";
import { type Commands, outcomeOf } from "./commands.ts";
import { type Answer, encodeCommit, framed } from "./frames.ts";
import type { Marks } from "./machine/marks.ts";
import { type CommandOrder, Frame, type Hello, PROTOCOL_VERSION, Reply } from "./protocol.ts";
import { ReadingSender } from "./reading_sender.ts";
import type { Refill } from "./refill/refill.ts";
import { RefillLine } from "./refill/refill_line.ts";
import type { Delivery, Spool } from "./spool/spool.ts";
import { StatusSender } from "./status_sender.ts";

/** How often the spool is delivered when readings are not batched. */
const LIVE_PACE = 5000;
const MAX_HEARTBEAT = 5 * MINUTE;
const GATHER_MS = 100;
/** A reply that took longer than this says too little about the display's clock. */
const QUICK_REPLY = 10_000;

export interface SourceSide {
  site: { id: string; name: string; timezone: string };
  bus: DataBus;
  spool: Spool;
  place?: Pick<Marks, "board" | "folder">;
  clock: Clock;
  /** Milliseconds between deliveries, where the link is too dear for a live view. */
  batch?: number;
  /** What the source's own health has to say. */
  notices(): Notice[];
  /** Has a step of this machine's clock passed on to the spool, if there has been one. */
  noticeClockStep(): void;
  commands?: Commands;
  /** Where the site keeps history of its own, and may spend bytes on the display's. */
  refill?: Refill;
  alarms?: {
    list(): Alarm[];
    log(): readonly AlarmEvent[];
    acknowledge(id: string, since: number): void;
    /** The last entry of the log that the display is known to have. It outlasts connections. */
    told: { upTo?: string };
  };
}

/** The source's side of one connection: the live view first, then the spool in order, and a heartbeat when idle. */
export class SourceSession {
  /** Why the display is not storing, while it is not. */
  stalled?: string;
  /** Values that wait, beyond those that a link in step always has under way. */
  backlog = 0;
  #readings: ReadingSender;
  #status: StatusSender;
  #gathered: [Reading, number][] = [];
  /** The display's clock less our monotonic one. */
  #displayOffset?: number;
  #behind = 0;
  #lastCommand = 0;
  #finishing = new AbortController();
  #snapshotted = new Map<string, number>();
  /** The last entry of the alarm log that was sent on this connection. */
  #logSent?: string;
  #refillLine: RefillLine;
  /** The time of the newest reading that the last round of deliveries brought. */
  #deliveredTo = 0;
  #inTurn = takingTurns();

  constructor(private channel: Channel, private side: SourceSide) {
    this.#readings = new ReadingSender(channel);
    this.#status = new StatusSender(channel, side.bus, side.batch);
    this.#logSent = side.alarms?.told.upTo;
    this.#refillLine = new RefillLine(channel, this.#readings, (pack) => this.#request(pack), side.clock);
    channel.onOrder = (order) => {
      if (order.type === "command") this.#obey(order);
      else if (order.type === "acknowledge") side.alarms?.acknowledge(order.alarm, order.since);
      else this.#refillLine.take(order);
    };
  }

  /** Milliseconds by which this machine's clock is behind the display's. */
  get behind(): number {
    return this.#behind;
  }

  /** Runs until the connection ends, and rejects with why. `onWelcome` is called once the display has let us in. */
  async run(onWelcome: () => void): Promise<never> {
    const { site, spool, bus, clock, batch } = this.side;
    const pace = batch ?? LIVE_PACE;
    const beats = Math.ceil(pace / MAX_HEARTBEAT) * (pace > 30_000 ? 2 : 1);
    const heartbeat = Math.round(pace / beats);
    await this.channel.opened();
    const { id, name, timezone } = site;
    const hello: Hello = {
      type: "hello",
      version: PROTOCOL_VERSION,
      site: id,
      name,
      timezone,
      instance: spool.state.instance,
      machine: {
        ...this.side.place,
        boot: shortHash(spool.epochs.current.boot),
        boots: spool.savedBoots ?? { count: 0, recent: [] },
      },
      history: this.side.refill && true,
      heartbeat,
    };
    await this.#request(JSON.stringify(hello));
    onWelcome();

    const wake = AbortSignal.any([this.channel.ended, this.#finishing.signal]);
    using timers = new DisposableStack();
    this.backlog = spool.backlog.values;
    this.#sendStatus();
    this.#sendSnapshot();
    if (!batch) {
      timers.defer(
        bus.subscribe("link", (event) => event.type === "reading" ? this.#gather(event.reading, event.own) : undefined),
      );
    }
    timers.defer(every(clock, 1000, () => {
      this.#sendStatus();
      // A device's first values do not wait for a batch.
      if (batch) this.#sendSnapshot(true);
    }));
    // A display that cannot store is asked less and less often, since each try costs the bytes again.
    for (let beat = 0, rest = 0, due = 0;; beat++) {
      const delivering = beat >= due;
      const asked = delivering && await this.#deliverAll();
      if (delivering) {
        due = beat +
          Math.max(beats, rest = this.stalled ? Math.min(2 * rest + 1, Math.ceil(MAX_HEARTBEAT / heartbeat)) : 0);
      }
      if (batch && beat % beats === 0) this.#sendSnapshot();
      this.#sendStatus();
      if (!asked) await this.#request(framed(Frame.PING));
      if (delivering && !this.stalled) this.#refillIfDue();
      await sleep(clock, heartbeat, wake);
      this.channel.ended.throwIfAborted();
      if (!this.#finishing.signal.aborted) continue;
      await this.#deliverAll();
      throw new LinkDown("Stopped");
    }
  }

  /** Has `run` deliver what waits, and then end. */
  finish(): void {
    this.#finishing.abort();
  }

  /** It runs beside the session, and only looks at the time that the spool has delivered. */
  #refillIfDue(): void {
    const now = this.side.clock.now();
    const isRecording = Math.abs(now - this.#deliveredTo) < 2 * LIVE_PACE;
    this.side.refill?.runIfDue(
      this.#refillLine,
      Math.ceil((isRecording ? Math.min(now, this.#deliveredTo) : now) / 1000),
    );
  }

  async #obey(order: CommandOrder): Promise<void> {
    const { commands, clock, batch } = this.side;
    // Numbers rise on one connection, so the same command is never taken twice.
    if (order.id <= this.#lastCommand) return;
    this.#lastCommand = order.id;
    const outcome = await outcomeOf(order, commands, this.#displayOffset && this.#displayOffset + clock.monotonic());
    // What it has changed is at the display before the answer is.
    if (batch && order.command.type !== "logs") this.#sendSnapshot();
    this.#flush();
    this.#sendStatus();
    this.channel.send(JSON.stringify(outcome));
  }

  /** Delivers what waits, up to and including one tail. Returns whether it made a request. */
  async #deliverAll(): Promise<boolean> {
    const { spool } = this.side;
    let asked = false;
    this.#deliveredTo = 0;
    for (let delivery; (this.#checkClock(), delivery = await spool.next());) {
      asked = true;
      const { outcome, refused = 0, reason = "" } = await this.#deliver(delivery);
      this.stalled = outcome === Reply.STORED || outcome === Reply.REFUSED ? undefined : reason || "it gave no reason";
      if (!this.stalled) await delivery.done(outcome === Reply.REFUSED ? { values: refused, reason } : undefined);
      this.#deliveredTo = delivery.readings.at(-1)?.time ?? 0;
      const caughtUp = delivery.originals && !this.stalled && !spool.hasPacks;
      this.backlog = caughtUp ? 0 : spool.backlog.values;
      if (caughtUp || this.stalled) return true;
    }
    this.backlog = 0;
    return asked;
  }

  /** What has gone out live need not be sent again: a few bytes tell the display to store it. */
  async #deliver({ readings, originals }: Delivery): Promise<Answer> {
    this.#flush();
    this.#status.sendDevices();
    const numbers = originals && this.#readings.numbersOf(originals, readings);
    const answer = numbers && await this.#request(framed(Frame.COMMIT, encodeCommit(numbers)));
    if (answer && answer.outcome !== Reply.RESEND) return answer;
    return await this.#request(this.#readings.packFrame(readings));
  }

  /** A refill's requests take turns with the session's own. */
  #request(frame: Uint8Array<ArrayBuffer> | string): Promise<Answer> {
    return this.#inTurn(() => this.#requestNow(frame));
  }

  async #requestNow(frame: Uint8Array<ArrayBuffer> | string): Promise<Answer> {
    const { clock } = this.side;
    this.channel.announce(frame);
    const sent = clock.monotonic();
    const logSent = this.#logSent;
    const answer = await this.channel.request(frame);
    // Frames arrive in order, so an answer vouches for all that went before its request.
    if (this.side.alarms) this.side.alarms.told.upTo = logSent;
    const trusted = this.#displayOffset === undefined || clock.monotonic() - sent < QUICK_REPLY;
    if (trusted && isPlausibleTime(answer.time)) this.#displayOffset = answer.time - (sent + clock.monotonic()) / 2;
    this.#checkClock();
    return answer;
  }

  #checkClock(): void {
    const { clock, spool } = this.side;
    // First, or a step of our own clock would pass for one of the display's, and misplace the batch under way.
    this.side.noticeClockStep();
    if (this.#displayOffset === undefined) return;
    const behind = this.#displayOffset + clock.monotonic() - clock.now();
    // Smaller changes are the link's own delays, and not worth a message.
    if (Math.abs(behind - this.#behind) > 2000) this.#behind = Math.round(behind);
    spool.correctClock({ behind });
  }

  #gather(reading: Reading, own: boolean): void {
    const { spool, clock } = this.side;
    if (own) this.#checkClock();
    const time = own ? reading.time + spool.epochs.current.shift : reading.time;
    if (this.#gathered.push([reading, time]) === 1) clock.after(GATHER_MS, () => this.#flush());
  }

  #flush(): void {
    if (!this.#gathered.length) return;
    this.#status.sendDevices();
    this.#readings.sendLive(this.#gathered.splice(0));
  }

  /** Sends the newest value of each metric that has one newer than in the last snapshot. */
  #sendSnapshot(onlyFirst = false): void {
    const { bus, spool } = this.side;
    const readings = new Map<string, Reading>();
    for (const [id, { value, time }] of Object.entries(bus.state().metrics)) {
      if (onlyFirst ? this.#snapshotted.has(id) : this.#snapshotted.get(id) === time) continue;
      this.#snapshotted.set(id, time);
      const [device, quantity] = splitMetric(id);
      readings.getOrInsert(`${device} ${time}`, { device, time, values: {} }).values[quantity] = value;
    }
    this.#readings.sendLive(
      [...readings.values()].map((reading) => [reading, Math.max(0, reading.time + spool.epochs.current.shift)]),
    );
  }

  #sendStatus(): void {
    const clock = { behind: this.#behind, corrected: this.side.spool.epochs.current.shift };
    const { alarms, notices } = this.side;
    const log = alarms?.log() ?? [];
    const news = log.slice(log.findLastIndex(({ id }) => id === this.#logSent) + 1);
    this.#logSent = log.at(-1)?.id;
    this.#status.sendStatus({
      backlog: this.backlog,
      clock,
      notices: notices().slice(0, 20),
      alarms: alarms?.list(),
      panel: this.side.bus.panel ?? null,
      model: this.side.bus.model ?? null,
      commands: this.side.commands?.allowed(),
      ...(news.length && { alarm_log: news }),
    });
  }
}
