import type { Range, Written } from "./plan.ts";
import { isBitTable, type Table } from "./profile.ts";

export const FUNCTION_CODES: Record<Table, number> = { coil: 1, discrete: 2, holding: 3, input: 4 };

/** No device answers later than this. */
const FORGET_AFTER = 60_000;

/** How many of a unit's sound reads are kept to probe it with. */
const KNOWN_READS = 4;

export const WRITE_CODES = [5, 6, 15, 16];

export function functionCodeOf(request: Range | Written): number {
  if (!("words" in request)) return FUNCTION_CODES[request.table];
  return WRITE_CODES[Number(request.table !== "coil") + (request.many || request.count > 1 ? 2 : 0)];
}

/** All that a reply tells of its request: the function code, and for a read the number of data bytes. */
export function shapeOf(request: Range | Written): number {
  const { table, count } = request;
  return functionCodeOf(request) << 8 | ("words" in request ? 0 : isBitTable(table) ? Math.ceil(count / 8) : 2 * count);
}

export function shapeOfReply(frame: Uint8Array): number {
  return frame[1] << 8 | (WRITE_CODES.includes(frame[1]) ? 0 : frame[2]);
}

/**
 * The requests to one RTU unit that may still be answered. RTU has no transaction ids, so a late reply can pass for
 * the next request's if both have the same shape. A device answers in order, so any reply also settles all before it.
 */
export class Unanswered {
  #requests: { shape: number; address: number; sent: number }[] = [];
  /** The last reads that it has answered, no two of one shape. */
  #known: Range[] = [];

  get count(): number {
    return this.#requests.length;
  }

  sent(range: Range, now: number): void {
    this.#requests.push({ shape: shapeOf(range), address: range.address, sent: now });
  }

  answered(shape: number): void {
    this.#requests.splice(0, this.#requests.findIndex((request) => request.shape === shape) + 1);
  }

  /** A reply came that fits no request. Whichever it was meant for, the oldest will get no other. */
  answeredAmiss(): void {
    this.#requests.shift();
  }

  /** The unit has given what this read asked for. */
  gave({ table, address, count }: Range): void {
    const range = { table, address, count };
    this.#known = [range, ...this.#known.filter((other) => shapeOf(other) !== shapeOf(range))].slice(0, KNOWN_READS);
  }

  awaits(shape: number): boolean {
    return this.#requests.some((request) => request.shape === shape);
  }

  clear(): void {
    this.#requests = [];
  }

  /** Whether a late reply about other addresses could be taken for the reply to `range`. */
  couldConfuse(range: Range, now: number): boolean {
    this.#requests = this.#requests.filter(({ sent }) => now - sent < FORGET_AFTER);
    return this.#requests.some(({ shape, address }) => shape === shapeOf(range) && address !== range.address);
  }

  /**
   * A read whose reply cannot be mistaken for any outstanding one. Once it is answered, they are all settled.
   * Devices are particular about what they are asked, so the best is one that this one has answered before. Failing that,
   * it begins where `range` does, and is even if that is, since a meter's floats are not to be read by halves.
   */
  probeFor(range: Range, now: number): Range | undefined {
    const counts = isBitTable(range.table) ? [1, 9, 17, 25] : range.count % 2 ? [1, 2, 3, 4] : [2, 4, 6, 8];
    const probes = [...this.#known, ...counts.map((count) => ({ ...range, count }))]
      .filter((probe) => shapeOf(probe) !== shapeOf(range) && !this.couldConfuse(probe, now));
    // One that has met silence may do so again.
    return probes.find((probe) => !this.awaits(shapeOf(probe))) ?? probes[0];
  }
}
