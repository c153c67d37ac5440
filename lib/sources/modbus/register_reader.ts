import { ModbusException } from "./errors.ts";
import { cutIntoBlocks, planReads, type Range, type Read, splitRead } from "./plan.ts";
import type { ModbusProfile } from "./profile.ts";

/** After this long the merged plan is tried again: firmware is updated, and a booting device refuses too much. */
const REPLAN_AFTER = 10 * 60_000;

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

  constructor(private profile: ModbusProfile) {}

  /** Throws what `read` throws, and the last refusal if the device refuses every register. */
  async fetch(read: (range: Range) => Promise<number[]>, now: number): Promise<Fetched> {
    if (now - this.#plannedAt > REPLAN_AFTER || !this.#plan.length) {
      const plan = planReads(this.profile).flatMap((read) => cutIntoBlocks(read, this.profile.blocks));
      [this.#plan, this.#refused, this.#plannedAt] = [plan, [], now];
    }
    const words = new Map<string, number[]>();
    for (let i = 0; i < this.#plan.length;) {
      const planned = this.#plan[i];
      try {
        const reply = await read(planned);
        for (const { name, address, count } of planned.parts) {
          words.set(name, reply.slice(address - planned.address, address - planned.address + count));
        }
        i++;
      } catch (error) {
        if (!(error instanceof ModbusException && error.refusesRange)) throw error;
        const halves = error.code === 1 ? undefined : splitRead(planned);
        this.#plan.splice(i, 1, ...halves ?? []);
        if (!halves) this.#refused.push(...planned.parts.map(({ name }) => name));
        if (!this.#plan.length) throw error;
      }
    }
    return { words, refused: this.#refused };
  }

  /** Forgets what was refused, as when the device has been away and may have changed. */
  replan(): void {
    if (this.#refused.length) this.#plannedAt = -Infinity;
  }
}
