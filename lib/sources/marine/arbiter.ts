import type { Values } from "./message.ts";

/** How long a sender may pause before another takes its quantity over. */
const HOLD = 5000;

/**
 * Keeps each of one device's quantities with one sender while that sends it. Two compasses never agree, and a value
 * that jumped between them would be neither's.
 */
export class Arbiter {
  #holders = new Map<string, { sender: string; rank: number; until: number }>();

  /** Those of the values that are to be believed. `now` is monotonic. */
  admit(sender: string, rank: number, values: Values, now: number): Values {
    const admitted: Values = {};
    for (const [quantity, value] of Object.entries(values)) {
      const holder = this.#holders.get(quantity);
      const isFree = !holder || holder.sender === sender || holder.until <= now;
      // A field that has always been empty is an instrument that the boat does not have.
      if (value === null ? !holder || !isFree : !isFree && rank <= holder.rank) continue;
      this.#holders.set(quantity, { sender, rank, until: value === null ? now : now + HOLD });
      admitted[quantity] = value;
    }
    return admitted;
  }
}
