// How a source writes to its devices. Only the command gate calls this.
import { CommandError } from "../model/command.ts";
import type { Form } from "../model/control.ts";
import type { Value } from "../model/reading.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { asSentence } from "../util/words.ts";

export interface PortForm extends Form {
  /** The numbers that stand for its words. */
  codes?: Record<number, string>;
  /** Where its steps count from, if not from 0. */
  origin?: number;
  /** For a float: the nearest value that it can hold. */
  nearest?(value: number): number;
}

export interface Write {
  device: string;
  quantity: string;
  /** It fits the form. */
  value: number | string;
  /** Aborts when it is too late to send. What has been sent is still read back. */
  signal: AbortSignal;
  /** The value will not hold, so the first answer is the one to give. */
  anyAnswer?: boolean;
  /** A relay is being opened, and all that matters is whether it is open afterwards. */
  opening?: boolean;
  /** It only repeats what the device should hold, and must not bring back what it has let go of. */
  repeating?: boolean;
  /** Called if it got no answer and reading back cannot tell whether it arrived, so that it may yet. */
  unanswered?(): void;
}

export interface Port {
  /** How often it may be written, unless the config says. */
  rate?: { count: number; per: number };
  /** Milliseconds that a write may wait to be sent, where the gate's usual limit is too short for the line. */
  sendWithin?: number;
  /** Undefined if that quantity cannot be written. */
  form(device: string, quantity: string): PortForm | undefined;
  /** For a device that reports only changes: whether it should be spoken to, or its last word will lapse. */
  isFading?(): boolean;
  /** Sends it once at most, and resolves to what the device then says that it holds. Rejects with a CommandError. */
  write(write: Write): Promise<Value>;
}

export function notSent(reason: string): CommandError {
  return new CommandError(503, `Nothing was sent. ${asSentence(reason)}`);
}

export function unconfirmed(reason: string): CommandError {
  return new CommandError(504, `It was sent, and may have taken effect. ${asSentence(reason)}`);
}

/** To be called just before the bytes go. */
export function checkInTime({ signal }: Write): void {
  if (signal.aborted) throw notSent("Its turn did not come in time, and commands are not kept for later");
}

/** The form of a quantity whose codes have these words. */
export function wordsForm(codes: Record<number, string>): PortForm {
  return { values: [...new Set(Object.values(codes))], codes };
}

export function codeOf(word: number | string, codes: Record<number, string>): number {
  return Number(Object.entries(codes).find(([, known]) => known === word)![0]);
}

/** The form of a whole number from `low` to `high` that is read as `raw / divisor + offset`. */
export function scaledForm(
  low: number,
  high: number,
  { divisor = 1, offset = 0 }: { divisor?: number; offset?: number },
): PortForm {
  const [min, max] = [low, high].map((raw) => Number((raw / divisor + offset).toPrecision(15))).sort((a, b) => a - b);
  return { min, max, step: Math.abs(1 / divisor), origin: offset };
}

/** Asks until the device says `wanted`, or time is up. Resolves to the last that it said, if it said anything. */
export async function readBack(
  wanted: Value,
  read: () => Value | undefined | Promise<Value | undefined>,
  clock: Clock,
  { within, every }: { within: number; every: number },
): Promise<Value | undefined> {
  let held: Value | undefined;
  for (const deadline = clock.monotonic() + within;; await sleep(clock, every)) {
    const said = await read();
    if (said !== undefined) held = said;
    if (held === wanted || clock.monotonic() >= deadline) return held;
  }
}
