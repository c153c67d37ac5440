import type { ByteStream, Connect, Silence } from "../../transport/byte_stream.ts";
import { modbusReplyIn, nextSequence, REPLY, splitStickFrames, wrapRequest } from "./solarman_frames.ts";

const NOT_SOLARMAN =
  "Its replies are not Solarman's. Some sticks speak plain Modbus TCP, and need tcp:// at this port.";
const NEVER_ANSWERED = "The stick takes a connection, but has never answered. Its serial number may be wrong, " +
  `or it may speak plain Modbus TCP, or give no local access. "skerry scan" tells which.`;
const NO_DATA = "The stick gets no answer from the inverter. Is that on, and are the unit id and the profile right?";

/** Makes a connection to a stick carry bare RTU frames. Only the reply to the last request comes out of it. */
export class Stick {
  #sequence = 0;
  /** What has come from it, over all connections. Text alone is no sign of another protocol: sticks do send that. */
  #spoken: "nothing" | "other" | "solarman" = "nothing";
  /** The number in its last frame. */
  #ownSerial: number;

  constructor(private connectPlain: Connect, private serial: number) {
    this.#ownSerial = serial;
  }

  connect: Connect = async (handlers, signal) => {
    let received: Uint8Array = new Uint8Array();
    let awaited: number | undefined;
    let saidNoData = false;

    const onData = (bytes: Uint8Array) => {
      const { frames, rest } = splitStickFrames(Uint8Array.of(...received, ...bytes));
      if (frames.length) this.#spoken = "solarman";
      else if (this.#spoken === "nothing" && !rest.length && !isCommandText(bytes)) this.#spoken = "other";
      received = rest;
      for (const frame of frames) {
        this.#ownSerial = frame.serial;
        if (frame.kind !== REPLY || frame.sequence !== awaited) continue;
        if (frame.serial !== this.serial) {
          // Even with data in it: the address may have gone to another inverter's stick.
          plain.close();
          return handlers.onClose(this.#mistake());
        }
        const reply = modbusReplyIn(frame);
        // The inverter's reply may still follow, under the same sequence number.
        if (reply) handlers.onData(reply);
        else saidNoData = true;
      }
    };
    const onClose = (reason?: string) => handlers.onClose(reason ?? this.#mistake());
    const plain: ByteStream = await this.connectPlain({ onData, onClose }, signal);
    return {
      close: () => plain.close(),
      write: (request) => {
        awaited = this.#sequence = nextSequence(this.#sequence);
        saidNoData = false;
        plain.write(wrapRequest(this.serial, awaited, request));
      },
      silence: (): Silence => saidNoData ? { reason: NO_DATA, isAlive: true } : { reason: this.#mistake() },
    };
  };

  /** What is wrong with the way that the stick is addressed, if anything seems to be. */
  #mistake(): string | undefined {
    if (this.#spoken !== "solarman") return this.#spoken === "other" ? NOT_SOLARMAN : NEVER_ANSWERED;
    if (this.#ownSerial === this.serial) return undefined;
    return `The stick that answers has another serial number. If it is the right stick, write serial=${this.#ownSerial}.`;
  }
}

function isCommandText([a, t, plus]: Uint8Array): boolean {
  return String.fromCharCode(a, t, plus) === "AT+";
}
