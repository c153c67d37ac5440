import { type Clock, sleep } from "../../util/clock.ts";
import { takingTurns } from "../../util/in_turn.ts";
import { frameOf, FrameSplitter, readFrame } from "./frames.ts";
import { type Fields, fieldsOf, fits } from "./replies.ts";

/** Milliseconds of silence: after which no reply is expected, before any request, and before one that follows a fault. */
const PATIENCE = 2000;
const GAP = 50;
const GAP_AFTER_FAULT = 300;
/** A line that never falls silent must not hold a round up for ever. */
const LONGEST_WAIT = 4000;

export type Answer =
  | { fields: Fields; failure?: undefined }
  /** `unsent` means that the inverter has stopped answering, so this was not even asked. */
  | { fields?: undefined; failure: "refused" | "damaged" | "silent" | "unsent" }
  | { fields?: undefined; failure: "foreign"; protocol: string };

/** `beforeSending` may throw, to keep the command back. */
export type Ask = (command: string, beforeSending?: () => void) => Promise<Answer>;

export interface Ends {
  clock: Clock;
  signal: AbortSignal;
  write(bytes: Uint8Array): void;
  /** All that passes in either direction, a frame at a time. */
  record?(bytes: Uint8Array): void;
  /** A sound frame has come. */
  heard?(): void;
  patience?: number;
}

/** One connection to an inverter. It has one request out at a time, and takes no reply for another request's. */
export class Line {
  #splitter = new FrameSplitter();
  #inTurn = takingTurns();
  #busyAt = -Infinity;
  #gap = GAP;
  /** A request has gone unanswered, and its reply may yet come. */
  #isOwed = false;
  #waiting?: { command: string; settle(answer: Answer): void };

  constructor(private ends: Ends) {}

  take(bytes: Uint8Array): void {
    this.#busyAt = this.ends.clock.monotonic();
    for (const piece of this.#splitter.push(bytes)) {
      const frame = readFrame(piece);
      // Some adapters hand back what is sent.
      if (frame.kind === "request") continue;
      this.ends.record?.(piece);
      if (frame.kind === "damaged") this.#waiting?.settle({ failure: "damaged" });
      if (frame.kind !== "reply" && frame.kind !== "foreign") continue;
      this.ends.heard?.();
      if (frame.kind === "foreign") this.#waiting?.settle({ failure: "foreign", protocol: frame.protocol });
      else this.#takeReply(fieldsOf(frame.text));
    }
  }

  ask: Ask = (command) => this.alone((ask) => ask(command));

  /** Runs several exchanges with no other in between. */
  alone<T>(work: (ask: Ask) => Promise<T>): Promise<T> {
    return this.#inTurn(() => work((command, beforeSending) => this.#askInStep(command, beforeSending)));
  }

  #takeReply(fields: Fields): void {
    if (!this.#waiting) return;
    if (fits(this.#waiting.command, fields)) this.#waiting.settle({ fields });
    else if (fields[0] === "NAK") this.#waiting.settle({ failure: "refused" });
  }

  /** Replies come in order. So once QPI, whose reply is like no other, has been answered, no older one is on its way. */
  async #askInStep(command: string, beforeSending?: () => void): Promise<Answer> {
    for (let tries = 0; this.#isOwed && command !== "QPI"; tries++) {
      if (tries === 3 || (await this.#exchange("QPI")).failure === "silent" && tries) return { failure: "unsent" };
    }
    return await this.#exchange(command, beforeSending);
  }

  async #exchange(command: string, beforeSending?: () => void): Promise<Answer> {
    const { clock, signal, write, record, patience = PATIENCE } = this.ends;
    await this.#silence(this.#gap, signal);
    if (signal.aborted) return { failure: "unsent" };
    beforeSending?.();
    const leftover = this.#splitter.flush();
    // Zeros pad a USB report.
    if (leftover.some(Boolean)) record?.(Uint8Array.of(...leftover, 0x0d));

    let answer: Answer = { failure: "silent" };
    const settled = new AbortController();
    signal.addEventListener("abort", () => settled.abort(), { signal: settled.signal });
    this.#waiting = { command, settle: (given) => void (settled.signal.aborted || (answer = given, settled.abort())) };
    const request = frameOf(command);
    record?.(request);
    this.#busyAt = clock.monotonic();
    write(request);
    await this.#silence(patience, settled.signal);
    settled.abort();
    this.#waiting = undefined;
    this.#note(command, answer);
    return answer;
  }

  #note(command: string, { failure }: Answer): void {
    // What looked like a damaged reply may have been noise, with the true one still to come.
    const isUnsure = failure === "silent" || failure === "damaged";
    this.#gap = isUnsure ? GAP_AFTER_FAULT : GAP;
    this.#busyAt = this.ends.clock.monotonic();
    this.#isOwed = isUnsure || (this.#isOwed && (command !== "QPI" || failure !== undefined));
  }

  async #silence(length: number, signal: AbortSignal): Promise<void> {
    const { clock } = this.ends;
    const latest = clock.monotonic() + LONGEST_WAIT;
    for (let left; !signal.aborted && (left = Math.min(this.#busyAt + length, latest) - clock.monotonic()) > 0;) {
      await sleep(clock, Math.ceil(left), signal);
    }
  }
}

/**
 * Asks again after a damaged reply, or a refusal, which is also the answer to a damaged request. It is `refused` only
 * if every try was. Only for questions.
 */
export async function insist(ask: Ask, question: string): Promise<Answer> {
  let failure: "refused" | "damaged" = "refused";
  for (let tries = 0; tries < 3; tries++) {
    const answer = await ask(question);
    if (answer.failure === "damaged") failure = "damaged";
    else if (answer.failure !== "refused") return answer;
  }
  return { failure };
}
