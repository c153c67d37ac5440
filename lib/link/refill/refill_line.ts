import type { DeviceInfo } from "../../model/device.ts";
import type { Reading } from "../../model/reading.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import { MINUTE } from "../../util/duration.ts";
import { Refusal } from "../../util/errors.ts";
import type { Channel } from "../channel.ts";
import type { Answer } from "../frames.ts";
import { Frame, Reply } from "../protocol.ts";
import type { ReadingSender } from "../reading_sender.ts";
import {
  type Findings,
  type Offer,
  type Question,
  type RefillOrder,
  SLOTS,
  type Survey,
  type Tally,
} from "./messages.ts";
import type { RefillState } from "./refill_state.ts";

/** A display with years of history to go through may take this long. */
const ANSWER_PATIENCE = 10 * MINUTE;
/** What an exchange costs besides its content: the WebSocket's headers, an `expect` and a reply. */
const OVERHEAD = 64;

type Budget = Pick<RefillState, "require" | "spend">;

/** A refill's way to the display over one connection. Every byte is paid for from the budget, in both directions. */
export class RefillLine {
  /** Absent until the display has said that it can be refilled. */
  offer?: Offer;
  readonly ended: AbortSignal;
  #lastId = 0;
  #onFindings?: (findings: Findings) => void;
  #described = new Map<string, string>();

  constructor(
    private channel: Channel,
    private readings: ReadingSender,
    private request: (frame: Uint8Array<ArrayBuffer>) => Promise<Answer>,
    private clock: Clock,
  ) {
    this.ended = channel.ended;
  }

  take(order: RefillOrder): void {
    if (order.type === "refill") this.offer = order;
    else if (order.id === this.#lastId) this.#onFindings?.(order);
  }

  async tally(spans: Omit<Tally, "type" | "id">, budget: Budget): Promise<string[]> {
    const findings = await this.#ask({ type: "tally", id: ++this.#lastId, ...spans }, 10 * spans.starts.length, budget);
    return complete(findings.type === "tallied" ? findings.digests : undefined, spans.starts.length);
  }

  /** `devices` are those that the metrics belong to. */
  async survey(hour: Omit<Survey, "type" | "id">, devices: DeviceInfo[], budget: Budget): Promise<number[][]> {
    for (const device of devices) {
      const text = JSON.stringify({ type: "past_devices", devices: [device] });
      if (this.#described.get(device.id) === text) continue;
      await this.#send(text, 0, budget);
      this.#described.set(device.id, text);
    }
    const longestAnswer = (4 * SLOTS + 2) * hour.metrics.length;
    const findings = await this.#ask({ type: "survey", id: ++this.#lastId, ...hour }, longestAnswer, budget);
    return complete(findings.type === "surveyed" ? findings.counts : undefined, hour.metrics.length);
  }

  /** Resolves once the display has stored the readings, or has refused some for good. */
  async fill(readings: Reading[], budget: Budget): Promise<void> {
    await this.#pace(0);
    const before = this.channel.sent;
    const frame = this.readings.packFrame(readings, Frame.FILL);
    // New names have gone out already.
    budget.spend(this.channel.sent - before);
    budget.require(frame.length + OVERHEAD);
    budget.spend(frame.length + OVERHEAD);
    const { outcome, reason } = await this.request(frame);
    if (outcome !== Reply.STORED && outcome !== Reply.REFUSED) {
      throw new Refusal(`The display cannot store it. ${reason}`);
    }
  }

  async #ask(question: Question, longestAnswer: number, budget: Budget): Promise<Findings> {
    await this.#send(JSON.stringify(question), longestAnswer + OVERHEAD, budget);
    const answered = new AbortController();
    let findings: Findings | undefined;
    this.#onFindings = (answer) => (findings = answer, answered.abort());
    await sleep(this.clock, ANSWER_PATIENCE, AbortSignal.any([answered.signal, this.ended]));
    this.ended.throwIfAborted();
    if (!findings) throw new Refusal("The display did not say what it has.");
    budget.spend(JSON.stringify(findings).length);
    return findings;
  }

  async #send(text: string, reserved: number, budget: Budget): Promise<void> {
    const bytes = new TextEncoder().encode(text).length + OVERHEAD;
    await this.#pace(bytes);
    budget.require(bytes + reserved);
    budget.spend(bytes);
    this.channel.announce(text);
    this.channel.send(text);
  }

  /** Stays well within the traffic that a display allows, and leaves the rest to the live view. */
  async #pace(bytes: number): Promise<void> {
    await sleep(this.clock, 20 + bytes / 100, this.ended);
    this.ended.throwIfAborted();
  }
}

function complete<T>(list: T[] | undefined, length: number): T[] {
  if (list?.length !== length) throw new Refusal("The display cannot read its history just now.");
  return list;
}
