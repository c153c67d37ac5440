import type { NotifierStatus } from "../model/alarm.ts";
import { type CodedNotice, warningIf } from "../model/health.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { ClockWatch } from "../util/clock_watch.ts";
import { HOUR, MINUTE, SECOND } from "../util/duration.ts";
import { FaultLog, type Log } from "../util/log.ts";
import type { StateFile } from "../util/state_file.ts";
import type { NotifierConfig } from "./notifiers/config.ts";
import { DeliveryError, type Letter } from "./notifiers/letter.ts";
import { loadNotifier, type Send } from "./notifiers/send.ts";
import { asSentence } from "../util/words.ts";

export type OutboxState = { waiting: Record<string, Letter[]> };

const MAX_WAITING = 500;
/** A message that the receiver itself objects to must not hold up those behind it for ever. */
const TRIES_IF_REJECTED = 5;
/** Connecting to nothing is free. An answer that is a refusal costs a TLS handshake on a metered link. */
const [MAX_PAUSE, MAX_PAUSE_IF_ANSWERED] = [15 * SECOND, 5 * MINUTE];
const LAST_DELIVERY = 3000;

interface Lane {
  config: NotifierConfig;
  faults: FaultLog;
  wake: AbortController;
  running?: Promise<void>;
  problem?: string;
  delivered?: number;
  givenUp: number;
}

/** Messages on their way out. Each notifier has a queue of its own on disk, and sends it in order. */
export class Outbox {
  #waiting: Map<string, Letter[]>;
  #lanes = new Map<string, Lane>();
  /** Those stamped by this run's clock, which may yet be set. */
  #stamped = new WeakSet<Letter>();
  #watch: ClockWatch;
  #stopping = false;
  #isSaved = true;
  #abort = new AbortController();

  constructor(private file: StateFile<OutboxState>, private send: Send, private clock: Clock, private log: Log) {
    const state = file.read(({ waiting }) =>
      Object.values(waiting).every((letters) => letters.every(({ id, time }) => id && time > 0))
    );
    this.#waiting = new Map(Object.entries(state?.waiting ?? {}));
    this.#watch = new ClockWatch(clock);
  }

  /** Starts sending. A notifier that has changed is tried at once. Messages for one that is gone wait for its return. */
  configure(notifiers: NotifierConfig[]): void {
    // By the time of an alarm, the disk may be what has failed. A fault in loading shows when a message is sent.
    for (const config of notifiers) loadNotifier(config).catch(() => {});
    const before = this.#lanes;
    this.#lanes = new Map(notifiers.map((config) => {
      const lane = before.get(config.id) ??
        {
          config,
          faults: new FaultLog(`notifier ${config.id}`, this.log, this.clock),
          wake: new AbortController(),
          givenUp: 0,
        };
      if (JSON.stringify(lane.config) !== JSON.stringify(config)) lane.wake.abort();
      return [config.id, Object.assign(lane, { config })];
    }));
    for (const [id, lane] of before) if (!this.#lanes.has(id)) lane.wake.abort();
    for (const lane of this.#lanes.values()) this.#drain(lane);
  }

  /** Returns once the message is on disk, or the disk has refused it. `to` is notifier ids, by default all. */
  post(letter: Letter, to = [...this.#lanes.keys()]): void {
    this.#followClock();
    const lanes = [...new Set(to)].flatMap((id) => this.#lanes.get(id) ?? []).filter((lane) => {
      const queue = this.#waiting.getOrInsert(lane.config.id, []);
      // A reminder of what has not been told yet is noise.
      if (letter.repeat && queue.some(({ alarm, site }) => alarm === letter.alarm && site === letter.site)) {
        return false;
      }
      const copy = { ...letter };
      if (!letter.repeat) this.#stamped.add(copy);
      // The first may be on its way.
      if (queue.push(copy) > MAX_WAITING) lane.givenUp += queue.splice(1, 1).length;
      return true;
    });
    if (lanes.length) this.#save();
    for (const lane of lanes) this.#drain(lane);
  }

  /** Tries again what the disk has refused. Returns whether all that waits is on disk. */
  catchUp(): boolean {
    if (!this.#isSaved) this.#save();
    return this.#isSaved || this.#waiting.values().every((letters) => !letters.length);
  }

  /** Whether messages of an earlier run may have been lost with their file. */
  get hasLostLetters(): boolean {
    return this.file.wasDamaged;
  }

  /** Sends one message past the queue. Resolves to what went wrong, if anything. Undefined for an unknown notifier. */
  test(id: string, letter: Letter): Promise<string | undefined> | undefined {
    const lane = this.#lanes.get(id);
    return lane && this.send(lane.config, letter, this.#abort.signal).then(() => void lane.wake.abort(), reasonOf);
  }

  status(): NotifierStatus[] {
    return [...this.#lanes].map(([id, { config, problem, delivered }]) => (
      { id, type: config.type, waiting: this.#waiting.get(id)?.length ?? 0, problem, delivered }
    ));
  }

  notices(): CodedNotice[] {
    return [...this.#lanes].flatMap(([id, { problem, givenUp }]) => [
      ...warningIf("notifier.waiting", problem && `Alarm messages for "${id}" are waiting. ${asSentence(problem)}`, id),
      ...warningIf(
        "notifier.gave_up",
        givenUp && `Alarm messages for "${id}" were given up: ${givenUp}. The alarm log has their events.`,
        id,
      ),
    ]);
  }

  /** Gives what waits one last moment, since the next start may be long in coming. */
  async stop(): Promise<void> {
    this.#stopping = true;
    const cancel = this.clock.after(LAST_DELIVERY, () => this.#abort.abort());
    await Promise.all([...this.#lanes.values()].map(({ wake, running }) => (wake.abort(), running)));
    cancel();
    this.#abort.abort();
  }

  #drain(lane: Lane): void {
    const { id } = lane.config;
    const queue = this.#waiting.getOrInsert(id, []);
    const isDue = () => queue.length > 0 && !this.#abort.signal.aborted && this.#lanes.get(id) === lane;
    if (lane.running || !isDue()) return;
    lane.running = (async () => {
      for (let failures = 0, rejections = 0; isDue();) {
        this.#followClock();
        lane.wake = new AbortController();
        const error = await this.send(lane.config, queue[0], this.#abort.signal).then(
          () => undefined,
          (error: unknown) => ({ error }),
        );
        const { rejected, answered, retryAfter = 0 } = error?.error instanceof DeliveryError ? error.error.details : {};
        if (!error || (rejected && ++rejections >= TRIES_IF_REJECTED)) {
          if (error) lane.givenUp++;
          else [lane.delivered] = [this.clock.now(), lane.faults.recovered()];
          [lane.problem, failures, rejections] = [undefined, 0, 0];
          queue.shift();
          this.#save();
        } else if (this.#stopping) break;
        else {
          lane.faults.failed(lane.problem = reasonOf(error.error));
          const pause = Math.min(SECOND * 2 ** failures++, answered ? MAX_PAUSE_IF_ANSWERED : MAX_PAUSE);
          await sleep(this.clock, Math.max(pause, Math.min(retryAfter, HOUR)), lane.wake.signal);
        }
      }
      lane.running = undefined;
    })();
  }

  #followClock(): void {
    const shift = this.#watch.step();
    const moved = shift ? [...this.#waiting.values()].flat().filter((letter) => this.#stamped.has(letter)) : [];
    for (const letter of moved) letter.time += shift;
    if (moved.length) this.#save();
  }

  #save(): void {
    const waiting = Object.fromEntries([...this.#waiting].filter(([, letters]) => letters.length));
    this.#isSaved = this.file.write({ waiting });
  }
}

function reasonOf(error: unknown): string {
  return error instanceof DeliveryError ? error.message : `Unexpected fault (${(error as Error).name})`;
}
