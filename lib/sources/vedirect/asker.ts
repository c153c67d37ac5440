import { type Clock, sleep } from "../../util/clock.ts";
import { takingTurns } from "../../util/in_turn.ts";
import type { Wire } from "../stream_source.ts";
import { getRequest, type RegisterReply, setRequest } from "./hex.ts";

const REPLY_TIMEOUT = 1000;

/** Asks a device for registers, one at a time. */
export class Asker {
  #inTurn = takingTurns();
  #open?: { address: number; set: boolean; answer(reply: RegisterReply): void };

  constructor(private wire: Wire, private clock: Clock) {}

  /** With a `value`, sets the register, unless `beforeSending` throws. Resolves to undefined if no reply comes. */
  ask(address: number, value?: Uint8Array, beforeSending?: () => void): Promise<RegisterReply | undefined> {
    return this.#inTurn(async () => {
      beforeSending?.();
      let reply: RegisterReply | undefined;
      const answered = new AbortController();
      const giveUp = () => answered.abort();
      if (this.wire.signal.aborted) return;
      this.wire.signal.addEventListener("abort", giveUp, { signal: answered.signal });
      this.#open = { address, set: Boolean(value), answer: (answer) => (reply ??= answer, giveUp()) };
      this.wire.write(value ? setRequest(address, value) : getRequest(address));
      await sleep(this.clock, REPLY_TIMEOUT, answered.signal);
      giveUp();
      return reply;
    });
  }

  take(reply: RegisterReply): void {
    if (reply.address === this.#open?.address && Boolean(reply.set) === this.#open.set) this.#open.answer(reply);
  }
}
