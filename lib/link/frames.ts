// The small binary frames: commits and replies.
import { ByteReader, ByteWriter, DamageError } from "../store/codec/bytes.ts";
import { MAX_PACK_VALUES } from "./protocol.ts";

/** A frame's type, then its body. */
export function framed(type: number, body: Uint8Array = new Uint8Array()): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(body.length + 1);
  bytes[0] = type;
  bytes.set(body, 1);
  return bytes;
}

/** Numbers of live readings, as runs: each one's distance from the end of the last, and its length. */
export function encodeCommit(numbers: number[]): Uint8Array {
  const out = new ByteWriter();
  for (let i = 0, end = 0; i < numbers.length;) {
    const first = i;
    while (numbers[++i] === numbers[i - 1] + 1);
    out.signed(numbers[first] - end);
    out.unsigned(i - first);
    end = numbers[i - 1] + 1;
  }
  return out.finish();
}

export function decodeCommit(bytes: Uint8Array): number[] {
  const numbers: number[] = [];
  for (let input = new ByteReader(bytes), next = 0; !input.done;) {
    next += input.signed();
    for (let left = input.count(MAX_PACK_VALUES - numbers.length); left > 0; left--) numbers.push(next++);
  }
  return numbers;
}

export interface Answer {
  /** One of Reply. */
  outcome: number;
  /** The display's clock, in Unix milliseconds. */
  time: number;
  /** For REFUSED: how many values, or 0 for all. */
  refused?: number;
  reason?: string;
}

export function encodeAnswer({ outcome, time, refused = 0, reason }: Answer): Uint8Array<ArrayBuffer> {
  const out = new ByteWriter();
  out.unsigned(time);
  if (reason) {
    out.unsigned(refused);
    out.text(reason.slice(0, 300));
  }
  return framed(outcome, out.finish());
}

export function decodeAnswer(bytes: Uint8Array): Answer {
  if (bytes.length > 2000) throw new DamageError("a reply is too long");
  const input = new ByteReader(bytes);
  return {
    outcome: input.byte(),
    time: input.unsigned(),
    ...(!input.done && { refused: input.unsigned(), reason: input.text() }),
  };
}
