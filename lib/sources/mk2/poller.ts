import type { Value } from "../../model/reading.ts";
import { type Clock, onEveryBeat, sleep } from "../../util/clock.ts";
import { MINUTE } from "../../util/duration.ts";
import { takingTurns } from "../../util/in_turn.ts";
import type { Decoded, DeviceFeed } from "../device_feed.ts";
import type { Write } from "../port.ts";
import type { Wire } from "../stream_source.ts";
import { ESSENTIAL_VARIABLES, Mk2Decoder } from "./decoder.ts";
import { Framer, letterOf, MEASUREMENTS } from "./frames.ts";
import { change, readStandby, setStandby } from "./port.ts";
import * as requests from "./requests.ts";
import type { Request } from "./requests.ts";

const TIMEOUT = 500;
const LIMITS_TIMEOUT = 1000;
/** What older firmware never answers is asked only this often, so that it does not slow every round. */
const ASK_SILENT_EVERY = 5 * MINUTE;
/** A recording can be decoded from a description on. This puts one into every file. */
const DESCRIBE_FOR_RECORDING_EVERY = 10 * MINUTE;

const STANDBY_EVERY = 30_000;

/** Whether the owner has asked for standby. Undefined if they never have, and then it is not looked at. */
export interface Standby {
  wanted(): boolean | undefined;
  keep(wanted: boolean): void;
}

/** One connection to an MK2 or MK3. */
export class Poller {
  #framer = new Framer();
  #decoder = new Mk2Decoder();
  #onFrame?: (frame: Uint8Array) => void;
  #described = -Infinity;
  #interfaceHeard = false;
  #extras = new Map<Request, { misses: number; worked: boolean; due: number }>();

  #inTurn = takingTurns();
  #standbyDue = -Infinity;
  #standbyNow?: string;

  constructor(private wire: Wire, private feed: DeviceFeed, private clock: Clock, private standby?: Standby) {}

  /** Between two rounds of polling. */
  write(write: Write): Promise<Value> {
    return this.#inTurn(async () => {
      const held = await change((request) => this.#ask(request, LIMITS_TIMEOUT), write, this.clock);
      if (write.quantity === "standby") this.standby?.keep(held === "on");
      else if (write.value === "off") this.standby?.keep(true);
      this.#standbyDue = -Infinity;
      return held;
    });
  }

  take(bytes: Uint8Array): void {
    for (const frame of this.#framer.push(bytes)) this.#takeFrame(frame);
  }

  /** Polls until the stream ends. */
  run(interval: number, recording: boolean): Promise<void> {
    return onEveryBeat(this.clock, interval, this.wire.signal, () =>
      this.#inTurn(async () => {
        await this.#tendStandby();
        const due = recording && this.clock.monotonic() - this.#described > DESCRIBE_FOR_RECORDING_EVERY;
        const described = (this.#decoder.ready && !due) || await this.#describe();
        if (described && await this.#round()) return;
        if (this.#interfaceHeard && !this.wire.signal.aborted) {
          this.feed.fail("The interface answers, but the inverter does not. Is it switched off?");
        }
        this.#interfaceHeard = false;
      }));
  }

  /** For a replayed file, which has nobody to ask. */
  endRound(): void {
    const decoded = this.#decoder.endRound();
    if (decoded) this.#publish(decoded);
  }

  #takeFrame(frame: Uint8Array): void {
    if (frame[1] === MEASUREMENTS || letterOf(frame) === "V") {
      this.wire.heard();
      this.#interfaceHeard = true;
    }
    const decoded = this.#decoder.take(frame);
    if (decoded) this.#publish(decoded);
    this.#onFrame?.(frame);
  }

  /** The interface forgets it whenever it loses power. */
  async #tendStandby(): Promise<void> {
    const wanted = this.standby?.wanted();
    if (wanted === undefined || this.clock.monotonic() < this.#standbyDue) return;
    const ask = (request: Request) => this.#ask(request);
    this.#standbyDue = this.clock.monotonic() + STANDBY_EVERY;
    this.#standbyNow = await readStandby(ask);
    if (wanted && this.#standbyNow === "off") this.#standbyNow = await setStandby(ask, true).catch(() => undefined);
  }

  #publish(decoded: Decoded): void {
    this.feed.publish({
      ...decoded,
      values: { ...decoded.values, ...this.#standbyNow && { standby: this.#standbyNow } },
    });
  }

  async #describe(): Promise<boolean> {
    if (!await this.#ask(requests.selectUnit)) return false;
    for (let variable = 0; variable < requests.VARIABLES; variable++) {
      // Asking again could bring two replies, and put every later scale in the wrong place.
      if (!await this.#ask(requests.describe(variable))) break;
    }
    const count = this.#decoder.scales?.length ?? 0;
    // Variables up to the state of charge are in every firmware, so a reply to one of those was lost.
    if (count <= requests.SOC && (count < ESSENTIAL_VARIABLES || this.#described === -Infinity)) {
      this.#decoder.scales = undefined;
    }
    if (count >= ESSENTIAL_VARIABLES) this.#described = this.clock.monotonic();
    this.#extras.clear();
    return this.#decoder.ready;
  }

  /** Returns whether the unit answered. */
  async #round(): Promise<boolean> {
    const decoder = this.#decoder;
    if (!await this.#ask(requests.phase(0))) {
      // It may have been off, and then has to be selected again.
      decoder.scales = undefined;
      return false;
    }
    for (let phase = 1; phase <= decoder.phases; phase++) await this.#ask(requests.phase(phase));
    await this.#ask(requests.leds);
    const has = (variable: number) => Boolean(decoder.scales?.[variable]);
    const extras = [
      has(requests.SOC) && requests.soc,
      requests.POWERS.every(has) && requests.powers,
      requests.state,
      requests.limits,
    ];
    let lapsed = false;
    for (const request of extras) lapsed = (request && await this.#askExtra(request)) || lapsed;
    if (!this.wire.signal.aborted) this.endRound();
    // After the unit has been off, frames still come, but variables do not until it is selected again.
    if (lapsed) decoder.scales = undefined;
    return true;
  }

  /** Returns whether a request that used to be answered no longer is. */
  async #askExtra(request: Request): Promise<boolean> {
    const extra = this.#extras.getOrInsert(request, { misses: 0, worked: false, due: -Infinity });
    if (this.clock.monotonic() < extra.due) return false;
    const answered = Boolean(await this.#ask(request, request === requests.limits ? LIMITS_TIMEOUT : TIMEOUT));
    extra.worked ||= answered;
    extra.misses = answered ? 0 : extra.misses + 1;
    if (extra.misses >= 2) extra.due = this.clock.monotonic() + ASK_SILENT_EVERY;
    return extra.worked && extra.misses >= 2;
  }

  async #ask({ bytes, isReply }: Request, timeout = TIMEOUT): Promise<Uint8Array | undefined> {
    if (this.wire.signal.aborted) return undefined;
    const done = new AbortController();
    let reply: Uint8Array | undefined;
    this.wire.signal.addEventListener("abort", () => done.abort(), { signal: done.signal });
    // Without a reason, an abort builds an error and its stack, several times a second.
    this.#onFrame = (frame) => isReply(frame) && (reply ??= frame) && done.abort("answered");
    this.wire.write(bytes);
    await sleep(this.clock, timeout, done.signal);
    // After a busy moment timers run before input that has long been waiting.
    await sleep(this.clock, 20, done.signal);
    if (!done.signal.aborted) { for (const frame of this.#framer.flush()) this.#takeFrame(frame); }
    done.abort();
    return reply;
  }
}
