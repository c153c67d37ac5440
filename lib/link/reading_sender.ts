import type { Reading } from "../model/reading.ts";
import type { Channel } from "./channel.ts";
import { framed } from "./frames.ts";
import { LiveCodec } from "./live_codec.ts";
import { Names } from "./names.ts";
import { encodePack, inChunks } from "./pack.ts";
import { Frame, MAX_LIVE_VALUES } from "./protocol.ts";

/** Puts readings on one connection, and remembers the number that each live one has there. */
export class ReadingSender {
  #names = new Names();
  #codec = new LiveCodec(this.#names);
  #sent = new WeakMap<Reading, { number: number; time: number }>();
  #count = 0;

  constructor(private channel: Channel) {}

  /**
   * Sends readings for the live view, if the link has room: they are in the spool in any case.
   * Each entry is a reading as it was made, and its true time.
   */
  sendLive(entries: [Reading, number][]): void {
    const corrected = new Map(entries.map(([reading, time]) => [{ ...reading, time }, reading]));
    const newest = inChunks([...corrected.keys()], MAX_LIVE_VALUES).at(-1);
    if (!newest || this.channel.congested) return;
    this.#define(newest);
    this.channel.send(framed(Frame.LIVE, this.#codec.encode(newest)));
    for (const reading of newest) {
      this.#sent.set(corrected.get(reading) ?? reading, { number: this.#count++, time: reading.time });
    }
  }

  /** The numbers under which all of `originals` went out live, if they did, and with the times they have in `readings`. */
  numbersOf(originals: Reading[], readings: Reading[]): number[] | undefined {
    const sent = originals.map((reading) => this.#sent.get(reading));
    return sent.every((entry, i) => entry?.time === readings[i].time) ? sent.map((entry) => entry!.number) : undefined;
  }

  packFrame(readings: Reading[], type: number = Frame.PACK): Uint8Array<ArrayBuffer> {
    this.#define(readings);
    return framed(type, encodePack(readings, this.#names));
  }

  #define(readings: Reading[]): void {
    for (const definition of this.#names.define(readings)) this.channel.send(framed(Frame.NAMES, definition));
  }
}
