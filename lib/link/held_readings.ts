import { countValues, type Reading } from "../model/reading.ts";

const HELD_MS = 30_000;
const HELD_VALUES = 50_000;

/** Live readings that wait, by number, for the source to commit them. One that has waited too long comes as a pack. */
export class HeldReadings {
  #held = new Map<number, { reading: Reading; at: number }>();
  #values = 0;
  #count = 0;

  /** `now` is on the monotonic clock. */
  add(readings: Reading[], now: number): void {
    for (const reading of readings) this.#held.set(this.#count++, { reading, at: now });
    this.#values += countValues(readings);
    for (const [number, { at }] of this.#held) {
      if (now - at < HELD_MS && this.#values <= HELD_VALUES) break;
      this.#release(number);
    }
  }

  /** Undefined unless every one of them is still held. */
  take(numbers: number[]): Reading[] | undefined {
    return numbers.every((number) => this.#held.has(number))
      ? [...new Set(numbers)].map((number) => this.#release(number))
      : undefined;
  }

  #release(number: number): Reading {
    const { reading } = this.#held.get(number)!;
    this.#held.delete(number);
    this.#values -= countValues([reading]);
    return reading;
  }
}
