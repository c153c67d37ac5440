// A frame is text, two CRC bytes and a carriage return. A reply's text begins with "(".
import type { SerialSettings } from "../../transport/endpoint.ts";

export const VOLTRONIC_LINE: SerialSettings = {
  baud: 2400,
  parity: "none",
  stopBits: 1,
  hid: { usbId: "0665:5161", reportSize: 8, pause: 50 },
};

const END = 0x0d;
/** A CRC byte that would be one of these is sent one higher. */
const RESERVED = [0x28, END, 0x0a];
/** The longest reply has about 140 bytes. */
const MAX_FRAME_LENGTH = 512;

export type Frame =
  | { kind: "request" | "reply"; text: string }
  /** It answers in another protocol, which has this name. */
  | { kind: "foreign"; protocol: string }
  | { kind: "damaged" | "noise" };

/** CRC-16/XMODEM, high byte first, as it is sent. */
function crcOf(text: string): number[] {
  let crc = 0;
  for (const letter of text) {
    crc ^= letter.charCodeAt(0) << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return [crc >> 8, crc & 255].map((byte) => RESERVED.includes(byte) ? byte + 1 : byte);
}

export function frameOf(text: string): Uint8Array {
  return Uint8Array.of(...Array.from(text, (letter) => letter.charCodeAt(0)), ...crcOf(text), END);
}

/** The text before the CRC, if that holds. Some firmware raises a zero byte too. */
function checkedText(line: string): string | undefined {
  const text = line.slice(0, -2);
  const sent = [line.charCodeAt(line.length - 2), line.charCodeAt(line.length - 1)];
  return text && crcOf(text).every((byte, i) => sent[i] === (byte || sent[i] & 1)) ? text : undefined;
}

/** Takes what `FrameSplitter` gives. A reply's text comes without its "(". */
export function readFrame(bytes: Uint8Array): Frame {
  // USB pads with zeros, and an editor adds line feeds.
  const line = String.fromCharCode(...bytes.subarray(0, -1)).replace(/^[\0\n]+/, "");
  // Neither text nor CRC has a "(", so what comes before the last is the rest of something else.
  const start = line.lastIndexOf("(");
  const text = checkedText(line.slice(Math.max(0, start)));
  if (text && start >= 0) return { kind: "reply", text: text.slice(1) };
  if (text && /^[A-Z][ -~]*$/.test(text)) return { kind: "request", text };
  if (text?.startsWith("^")) return { kind: "foreign", protocol: "PI17 or PI18" };
  // A UPS sends no CRC.
  if (/^\(PI(?!30)\d\d$/.test(line)) return { kind: "foreign", protocol: line.slice(1) };
  return { kind: start >= 0 ? "damaged" : "noise" };
}

/** Cuts a stream after each carriage return. */
export class FrameSplitter {
  #rest: number[] = [];

  push(bytes: Uint8Array): Uint8Array[] {
    const frames: Uint8Array[] = [];
    for (const byte of bytes) {
      if (this.#rest.push(byte) > 2 * MAX_FRAME_LENGTH) this.#rest.splice(0, MAX_FRAME_LENGTH);
      if (byte === END) frames.push(this.flush());
    }
    return frames;
  }

  /** Gives up what has come since the last frame. */
  flush(): Uint8Array {
    return Uint8Array.from(this.#rest.splice(0));
  }
}
