import { rawValue } from "./decode.ts";
import { ModbusException } from "./errors.ts";
import { planReads, type Range, type Read, splitRead } from "./plan.ts";
import type { ModbusProfile } from "./profile.ts";

/** After this long the merged plan is tried again: firmware is updated, and a booting device refuses too much. */
const REPLAN_AFTER = 10 * 60_000;
const LOW_WORD = 2 ** 16;

export type ReadRange = (range: Range) => Promise<number[]>;

export interface Fetched {
  words: Map<string, number[]>;
  /** The registers that the device refuses to give. */
  refused: string[];
}

/** Fetches a profile's registers in few requests, and learns which ranges this device refuses. */
export class RegisterReader {
  #plan: Read[] = [];
  #refused: string[] = [];
  #plannedAt = -Infinity;
  #lastApart = new Map<string, number>();

  constructor(private profile: ModbusProfile) {}

  /** Throws what `read` throws, and the last refusal if the device refuses every register and may not. */
  async fetch(read: ReadRange, now: number, mayRefuseAll = false): Promise<Fetched> {
    if (now - this.#plannedAt > REPLAN_AFTER || !(this.#plan.length || mayRefuseAll)) {
      [this.#plan, this.#refused, this.#plannedAt] = [planReads(this.profile), [], now];
    }
    const words = new Map<string, number[]>();
    for (let i = 0; i < this.#plan.length;) {
      const planned = this.#plan[i];
      try {
        const reply = await read(planned);
        for (const { name, address, count, at } of planned.parts) {
          const part = reply.slice(address - planned.address, address - planned.address + count);
          if (at === undefined) words.set(name, part);
          else words.getOrInsert(name, [0, 0])[at] = part[0];
        }
        i++;
      } catch (error) {
        if (!(error instanceof ModbusException && error.refusesRange)) throw error;
        const halves = error.code === 1 ? undefined : splitRead(planned);
        this.#plan.splice(i, 1, ...halves ?? []);
        if (!halves) this.#refused.push(...planned.parts.map(({ name }) => name));
        if (!this.#plan.length && !mayRefuseAll) throw error;
      }
    }
    for (const name of this.#refused) words.delete(name);
    this.#dropTorn(words);
    return { words, refused: [...new Set(this.#refused)] };
  }

  /** Words that lie apart are not updated at one instant. A value that is out by a whole low word waits for one poll. */
  #dropTorn(words: Map<string, number[]>): void {
    for (const [name, register] of Object.entries(this.profile.registers)) {
      if (register.high_address === undefined || !words.has(name)) continue;
      const value = rawValue(words.get(name)!, { ...register, type: "i32" }, this.profile.word_order) ?? NaN;
      const step = Math.abs(value - (this.#lastApart.get(name) ?? value));
      if (Math.abs(step - LOW_WORD) < LOW_WORD / 8) {
        words.delete(name);
        this.#lastApart.delete(name);
      } else this.#lastApart.set(name, value);
    }
  }

  /** Forgets what was refused, as when the device has been away and may have changed. */
  replan(): void {
    if (this.#refused.length) this.#plannedAt = -Infinity;
  }
}
