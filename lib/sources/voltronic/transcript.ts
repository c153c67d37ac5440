import { MAX_UNITS } from "./config.ts";
import { flagsIn } from "./flags.ts";
import { FrameSplitter, readFrame } from "./frames.ts";
import { type Fields, fieldsOf, fits, foreignProtocol, likelyQuestion, questionOf } from "./replies.ts";
import { errorValues, type Replies, roundValues, unitIn, type Values } from "./values.ts";

/** A reading, with all the `flags` behind its alarms, or what is wrong with a reply. */
export type Told = { device: string; values: Values; flags?: number[] } | { problem: string };

const IN_A_ROUND = ["QPIGS", "QPIGS2", "QMOD", "QPIWS", "QPIRI", "QPGS"];

/** Makes readings of a recorded conversation. A question that comes a second time begins the next round. */
export class Transcript {
  #splitter = new FrameSplitter();
  /** The command whose reply has not come. */
  #asked?: string;
  #round: Replies = {};
  #strings = 1;
  #isForeign = false;
  #serial?: string;
  /** By serial number. */
  #names = new Map<string, string>();
  #hasOwnValues = false;
  #hasReplies = false;

  constructor(private id: string) {}

  /** Whether any reply has been sound, with values or without. */
  get hasReplies(): boolean {
    return this.#hasReplies;
  }

  push(bytes: Uint8Array): Told[] {
    return this.#splitter.push(bytes).flatMap((frame) => this.#take(frame));
  }

  /** Gives what was waiting for more. The last frame may have lost its carriage return. */
  end(): Told[] {
    const rest = this.#splitter.flush();
    return [...rest.length ? this.push(Uint8Array.of(...rest, 0x0d)) : [], ...this.#endRound()];
  }

  #take(bytes: Uint8Array): Told[] {
    const frame = readFrame(bytes);
    if (frame.kind === "request") return this.#begin(frame.text);
    if (frame.kind === "foreign") return this.#speaks(frame.protocol);
    if (frame.kind === "reply") return this.#takeReply(fieldsOf(frame.text));
    if (frame.kind === "noise") return [];
    const what = this.#asked ? `The reply to ${this.#asked}` : "A reply";
    this.#asked = undefined;
    return [{ problem: `${what} is damaged, and is left out.` }];
  }

  #begin(command: string): Told[] {
    this.#asked = command;
    if (!IN_A_ROUND.includes(questionOf(command) ?? "")) return [];
    const ended = command in this.#round ? this.#endRound() : [];
    this.#round[command] = undefined;
    return ended;
  }

  #takeReply(fields: Fields): Told[] {
    this.#hasReplies = true;
    const guess = this.#asked ? undefined : likelyQuestion(fields);
    const ended = guess ? this.#begin(guess) : [];
    const command = this.#asked;
    const isAnswer = command && questionOf(command) && fields[0] !== "NAK";
    if (isAnswer && !fits(command, fields)) {
      return [{ problem: `A reply does not fit ${command}, and is left out. It may be a late one.` }];
    }
    this.#asked = undefined;
    if (!isAnswer) return ended;
    if (command === "QPI") return this.#speaks(fields[0]);
    if (command === "QID") this.#serial = fields[0];
    else if (command in this.#round && !this.#isForeign) this.#round[command] = fields;
    return ended;
  }

  #speaks(protocol: string): Told[] {
    const wasForeign = this.#isForeign;
    [this.#isForeign, this.#asked] = [protocol !== "PI30", undefined];
    return this.#isForeign && !wasForeign ? [{ problem: `${foreignProtocol(protocol)}.` }] : [];
  }

  #endRound(): Told[] {
    const round = this.#round;
    this.#round = {};
    if (round.QPIGS2) this.#strings = 2;
    this.#hasOwnValues ||= "QPIGS" in round;
    const readings = new Map([[this.id, roundValues(round, this.#strings)]]);
    for (const [command, fields] of Object.entries(round)) {
      const unit = fields && questionOf(command) === "QPGS" ? unitIn(fields) : undefined;
      const device = unit && this.#nameOf(unit.serial);
      if (!unit || !device) continue;
      const values = device === this.id && this.#hasOwnValues ? errorValues(unit) : { ...unit.values, ...unit.trouble };
      readings.set(device, { ...values, ...readings.get(device) });
    }
    return [...readings].filter(([, values]) => Object.keys(values).length).map(([device, values]) => ({
      device,
      values,
      ...device === this.id && round.QPIWS && { flags: flagsIn(round.QPIWS[0]) },
    }));
  }

  /** Undefined past the limit. */
  #nameOf(serial: string): string | undefined {
    if (!this.#serial && !this.#hasOwnValues) this.#serial = serial;
    if (serial === this.#serial) return this.id;
    if (this.#names.size < 2 * MAX_UNITS) this.#names.getOrInsert(serial, `${this.id}_${this.#names.size + 2}`);
    return this.#names.get(serial);
  }
}
