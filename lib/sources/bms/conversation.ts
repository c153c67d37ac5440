import type { SerialSettings } from "../../transport/endpoint.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import { areEqual } from "./bytes.ts";
import type { BmsConfig } from "./config.ts";
import { FrameFinder } from "./frame_finder.ts";
import type { BmsProtocol, Decoder, Line, Outcome, Waiting } from "./protocol.ts";

/** Of silence before each request. JK asks for the most. */
const GAP = 120;
const PATIENCE = { cable: 1000, bluetooth: 3000, scan: 400 };
/** A line that never falls silent must not hold a round up for ever. */
const LONGEST_ANSWER = 5000;

export interface Ends {
  clock: Clock;
  signal: AbortSignal;
  isBluetooth: boolean;
  isScan: boolean;
  write(bytes: Uint8Array): void;
  /** Each sound frame of either direction, masked. */
  onFrame?(frame: Uint8Array, isFromPack: boolean): void;
  onOtherMaster?(): void;
  onOutcome(outcome: Outcome): void;
}

/** One connection to a BMS. It has one request out at a time, and none once it has heard somebody else's. */
export class Conversation<Config extends BmsConfig> implements Line {
  readonly isBluetooth: boolean;
  readonly isScan: boolean;
  readonly addresses?: number[];
  rounds = 0;
  received = 0;
  /** How many sound frames have come from a pack. */
  replies = 0;
  onlyListens = false;
  isDeaf = false;
  #finder: FrameFinder;
  #decoder: Decoder;
  #busyAt = -Infinity;
  /** Some adapters hand back what is sent. */
  #echo?: Uint8Array;
  #onFrame?: (frame: Uint8Array) => void;

  constructor(private protocol: BmsProtocol<Config>, config: Partial<Config>, private ends: Ends) {
    ({ isBluetooth: this.isBluetooth, isScan: this.isScan } = ends);
    this.addresses = config.addresses;
    this.#finder = new FrameFinder(protocol.frames);
    this.#decoder = protocol.decoder(config, ends.isBluetooth ? "bluetooth" : "cable");
  }

  take(bytes: Uint8Array): void {
    if (this.isDeaf) return;
    this.#busyAt = this.ends.clock.monotonic();
    this.received += bytes.length;
    for (const frame of this.#finder.push(bytes)) {
      if (this.#echo && areEqual(frame, this.#echo)) {
        this.#echo = undefined;
        continue;
      }
      const isRequest = this.protocol.isRequest?.(frame) ?? false;
      this.onlyListens ||= isRequest;
      if (isRequest) this.ends.onOtherMaster?.();
      else this.replies++;
      this.#pass(frame, !isRequest);
      if (!isRequest) this.#onFrame?.(frame);
    }
  }

  async ask(
    request: Uint8Array | undefined,
    isAnswer: (frame: Uint8Array) => boolean,
    { tries = 1, patience }: Waiting = {},
  ): Promise<Uint8Array | undefined> {
    patience ??= PATIENCE[this.isScan ? "scan" : this.isBluetooth ? "bluetooth" : "cable"];
    for (; tries > 0; tries--) {
      if (request) await this.#silence(GAP, this.isBluetooth ? GAP : 1000, this.ends.signal);
      if (this.onlyListens || this.ends.signal.aborted) return undefined;
      let answer: Uint8Array | undefined;
      const waiting = new AbortController();
      const stop = () => waiting.abort();
      this.ends.signal.addEventListener("abort", stop, { signal: waiting.signal });
      this.#onFrame = (frame) => isAnswer(frame) && (answer ??= frame, stop());
      this.#busyAt = this.ends.clock.monotonic();
      if (request) this.#send(request);
      await this.#silence(patience, Math.max(patience, this.isScan ? 1000 : LONGEST_ANSWER), waiting.signal);
      stop();
      this.#onFrame = undefined;
      if (answer) return answer;
    }
  }

  endRound(): void {
    this.rounds++;
    this.#decoder.flush().forEach(this.ends.onOutcome);
  }

  /** Whether a round that another master asks for is likely to be over. */
  get isQuiet(): boolean {
    return this.ends.clock.monotonic() - this.#busyAt > 400;
  }

  #send(request: Uint8Array): void {
    this.#echo = request;
    if (this.protocol.isRequest?.(request)) this.#pass(request, false);
    this.ends.write(request);
  }

  #pass(frame: Uint8Array, isFromPack: boolean): void {
    this.ends.onFrame?.(this.protocol.mask?.(frame) ?? frame, isFromPack);
    this.#decoder.take(frame).forEach(this.ends.onOutcome);
  }

  async #silence(length: number, atMost: number, signal: AbortSignal): Promise<void> {
    const { clock } = this.ends;
    const latest = clock.monotonic() + atMost;
    for (let left; !signal.aborted && (left = Math.min(this.#busyAt + length, latest) - clock.monotonic()) > 0;) {
      await sleep(clock, Math.ceil(left), signal);
    }
  }
}

export function lineSettings({ bluetooth }: Pick<BmsProtocol, "bluetooth">, baud: number): SerialSettings {
  return { baud, parity: "none", stopBits: 1, gatt: bluetooth };
}
