import type { Answer, Request } from "./modbus_simulator.ts";

/** In seconds. */
const [CRANKING, WARMING, RELAY_TIMEOUT] = [3, 8, 30];
const WATTS = 2400;

export const GENSET_REGISTERS = {
  power: { address: 0 },
  engine_speed: { address: 1, unit: "rpm" },
  relay: { address: 2, enum: { 0: "off", 1: "on" }, writable: true },
};

/** A DC generator behind a Modbus relay that opens unless it is told again to stay closed. */
export class Genset {
  hasFuel = true;
  #closed?: { since: number; told: number };

  powerAt(second: number): number {
    return Math.round(WATTS * Math.min(1, Math.max(0, this.#runFor(second)) / WARMING));
  }

  answer({ address, count, words }: Request, second: number): Answer {
    if (address + count > 3 || (words && address !== 2)) return { exception: 2 };
    const isTurning = this.#runFor(second) > 0;
    if (words) this.#closed = words[0] ? { since: this.#closed?.since ?? second, told: second } : undefined;
    return [this.powerAt(second), isTurning ? 3000 : 0, Number(Boolean(this.#closed))].slice(address, address + count);
  }

  #runFor(second: number): number {
    if (this.#closed && second - this.#closed.told > RELAY_TIMEOUT) this.#closed = undefined;
    return this.#closed && this.hasFuel ? second - this.#closed.since - CRANKING : 0;
  }
}
