// A receiver that has lost its fix says so in one kind of message, and goes on repeating its last position in others.
import { asPosition, lengthOf, offsetTo, type Position } from "../../util/geo.ts";
import type { Message, Observation, Values } from "./message.ts";

const FROM_A_FIX = ["latitude", "longitude", "speed_over_ground", "course_over_ground", "course_reference"];
/** A position that has not changed for this long may be a repeated one. */
const FROZEN_AFTER = 5000;
/** How long a sender's word on its fix counts as new. */
const WORD_HOLDS = 30_000;
/** A repeated position may have lost digits on its way, or be a second older. In metres. */
const SAME_PLACE = 20;
const MAX_SENDERS = 200;

interface Sender {
  /** When each type of message last said that there is no fix, unless it has said otherwise since. */
  denials: Map<string, number>;
  vouchedAt: number;
  last?: Position;
  /** By type of message, since each rounds in its own way. */
  positions: Map<string, Position>;
  movedAt: number;
}

/** Keeps what each sender has said of its fix, and takes out the positions that have none behind them. */
export class Fixes {
  #senders = new Map<string, Sender>();

  /** Gives a message's observations as far as they can be believed. `now` is monotonic. */
  judge(message: Message, observations: Observation[], now: number): Observation[] {
    if (!observations.length) this.#believed(message, {}, now);
    return observations.map((one) => one.part ? one : { ...one, values: this.#believed(message, one.values, now) });
  }

  #believed({ sender: name, type, hasFix }: Message, values: Values, now: number): Values {
    if (hasFix === undefined && !FROM_A_FIX.some((quantity) => quantity in values)) return values;
    const sender = this.#sender(name);
    const position = asPosition(values.latitude, values.longitude);
    if (position) {
      const before = sender.positions.get(type);
      if (before && lengthOf(offsetTo(before, position)) > 0) sender.movedAt = now;
      sender.positions.set(type, sender.last = position);
    }
    if (hasFix === false) sender.denials.set(type, now);
    else if (hasFix || position) sender.denials.delete(type);
    if (hasFix) sender.vouchedAt = now;

    const isMoving = now - sender.movedAt < FROZEN_AFTER;
    // The message that denied the fix may have stopped coming, while others show that it is back.
    for (const [type, at] of sender.denials) {
      const hasMovedSince = isMoving && sender.movedAt - at > FROZEN_AFTER;
      if (hasMovedSince || (hasFix && now - at > WORD_HOLDS)) sender.denials.delete(type);
    }
    const isOwnFix = isMoving || now - sender.vouchedAt < WORD_HOLDS;
    if (!sender.denials.size && (isOwnFix || !position || !this.#isWhereOneWasLost(position))) return values;
    return {
      ...values,
      ...Object.fromEntries(FROM_A_FIX.filter((name) => name in values).map((name) => [name, null])),
    };
  }

  /**
   * Plotters, multiplexers and AIS pass a receiver's last position on under their own names. One that has never had
   * a fix has lost none: a plotter without an antenna says "no fix" all day.
   */
  #isWhereOneWasLost(position: Position): boolean {
    return this.#senders.values().some(({ denials, last, vouchedAt }) =>
      denials.size > 0 && (last ? lengthOf(offsetTo(last, position)) < SAME_PLACE : vouchedAt > -Infinity)
    );
  }

  #sender(name: string): Sender {
    if (this.#senders.size >= MAX_SENDERS && !this.#senders.has(name)) {
      this.#senders.delete(this.#senders.keys().next().value!);
    }
    return this.#senders.getOrInsertComputed(
      name,
      () => ({ denials: new Map(), vouchedAt: -Infinity, positions: new Map(), movedAt: -Infinity }),
    );
  }
}
