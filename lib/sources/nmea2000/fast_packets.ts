import type { Packet } from "./gateways.ts";

const MAX_LENGTH = 223;
const MAX_UNFINISHED = 200;

/** Joins the frames of fast packets. Those of other senders and PGNs may come in between. */
export class FastPackets {
  #unfinished = new Map<string, { length: number; bytes: number[]; next: number }>();

  /** The whole message at its last frame. One with a frame missing is dropped. */
  take({ pgn, source, data }: Packet): Uint8Array | undefined {
    const [key, index] = [`${source} ${pgn} ${data[0] >> 5}`, data[0] & 31];
    const message = index ? this.#unfinished.get(key) : { length: data[1], bytes: [], next: 0 };
    this.#unfinished.delete(key);
    if (message?.next !== index || !(message.length <= MAX_LENGTH)) return undefined;
    message.next++;
    if (message.bytes.push(...data.subarray(index ? 1 : 2)) >= message.length) {
      return Uint8Array.from(message.bytes.slice(0, message.length));
    }
    if (this.#unfinished.size >= MAX_UNFINISHED) this.#unfinished.delete(this.#unfinished.keys().next().value!);
    if (data.length === 8) this.#unfinished.set(key, message);
  }
}
