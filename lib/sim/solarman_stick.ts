import {
  encodeFrame,
  HEARTBEAT,
  PREAMBLE,
  REPLY,
  REQUEST,
  splitStickFrames,
  type StickFrame,
} from "../sources/modbus/solarman_frames.ts";
import { withCrc } from "../sources/modbus/framing.ts";
import type { Connect } from "../transport/byte_stream.ts";
import { type Clock, sleep } from "../util/clock.ts";

/** What is on a stick's serial line. Takes an RTU frame, and gives the reply, or undefined for silence. */
export type SerialSide = (request: Uint8Array) => Promise<Uint8Array | undefined>;

/** The ways of real sticks. They can be changed while it runs. */
export interface Habits {
  /** Milliseconds that each reply takes. */
  delay?: number;
  /** Sends in pieces of this many bytes. Otherwise all that goes with a reply comes as one. */
  pieces?: number;
  /** Before each reply: a heartbeat with the request's sequence number. */
  heartbeats?: boolean;
  /** Before each reply: one of the same shape, with other values, that was meant for the cloud. */
  cloud?: boolean;
  /** Before each reply: a line of `AT+` text. */
  text?: boolean;
  twoZeros?: boolean;
  /** Says "no data" at once, and gives the reply after all. */
  noDataFirst?: boolean;
  /** Gives each reply only in answer to the next request, as when the inverter was too late for its own. */
  lagging?: boolean;
  /** Keeps silent at a wrong serial number. */
  deafToStrangers?: boolean;
  /** Has no power: its connections stay open, and never carry anything again. */
  dark?: boolean;
}

const TEXT = new TextEncoder().encode("AT+YZCMPVER=MW3_16U_5406_2.27\r\n\r\n");
const NO_DATA = Uint8Array.of(5, 0);
const WRONG_SERIAL = Uint8Array.of(6, 0);

/** A Solarman Wi-Fi stick. It serves one request at a time, in order. */
export class SolarmanStick {
  /** How many connections it has accepted. */
  accepted = 0;
  /** Every sound request, and when it came. */
  readonly requests: { sequence: number; modbus: Uint8Array; at: number }[] = [];
  #counter = 0;
  #busy = Promise.resolve();
  #heldBack?: Uint8Array;

  constructor(
    readonly serial: number,
    private inverter: SerialSide,
    private clock: Clock,
    public habits: Habits = {},
  ) {}

  /** Reaches it without a socket. */
  connect: Connect = (handlers) => {
    this.accepted++;
    let isOpen = true;
    let received: Uint8Array = new Uint8Array();
    const send = (bytes: Uint8Array) => {
      const { pieces = bytes.length } = this.habits;
      for (let at = 0; at < bytes.length && isOpen; at += pieces) handlers.onData(bytes.subarray(at, at + pieces));
    };
    const write = (bytes: Uint8Array) => {
      isOpen &&= !this.habits.dark;
      if (!isOpen) return;
      const { frames, rest } = splitStickFrames(Uint8Array.of(...received, ...bytes));
      received = rest;
      for (const frame of frames.filter(({ kind }) => kind === REQUEST)) {
        const modbus = frame.payload.subarray(PREAMBLE.request);
        this.requests.push({ sequence: frame.sequence, modbus, at: this.clock.monotonic() });
        this.#busy = this.#busy.then(() => this.#serve(frame, modbus, send));
      }
    };
    return Promise.resolve({ write, close: () => void (isOpen = false) });
  };

  async #serve({ serial, sequence }: StickFrame, modbus: Uint8Array, send: (bytes: Uint8Array) => void): Promise<void> {
    const habits = this.habits;
    if (serial !== this.serial) return void (habits.deafToStrangers || send(this.#reply(sequence, WRONG_SERIAL)));
    if (habits.noDataFirst) send(this.#reply(sequence, NO_DATA));
    let answer = await this.inverter(modbus);
    if (habits.lagging) [answer, this.#heldBack] = [this.#heldBack, answer];
    if (habits.delay) await sleep(this.clock, habits.delay);
    const clouds = habits.cloud && answer && withCrc(answer.slice(0, -2).map((byte, i) => i < 3 ? byte : ~byte));
    send(Uint8Array.of(
      ...habits.text ? TEXT : [],
      ...habits.heartbeats ? this.#frame(HEARTBEAT, sequence, Uint8Array.of(0)) : [],
      ...clouds ? this.#reply(0, clouds) : [],
      ...this.#reply(sequence, answer ? Uint8Array.of(...answer, ...habits.twoZeros ? [0, 0] : []) : NO_DATA),
    ));
  }

  #reply(sequence: number, carried: Uint8Array): Uint8Array {
    return this.#frame(REPLY, sequence, Uint8Array.of(2, 1, ...new Uint8Array(PREAMBLE.reply - 2), ...carried));
  }

  #frame(kind: number, sequence: number, payload: Uint8Array): Uint8Array {
    return encodeFrame({ kind, sequence, serial: this.serial, payload }, ++this.#counter);
  }
}
