import { ByteWriter } from "./bytes.ts";

// A binary arithmetic coder. A context is one Uint16: the chance of a 1 in its top 12 bits, and in the low 4 how
// often it has been used. A young context moves quickly and an old one slowly, which matters in short columns.

const RATES = Int32Array.from([2.5, 3.5, 4.5, 5.5, 6.5, 8, 9.5, 11, 13, 15, 18, 21, 24, 28, 32, 40], (n) => 65536 / n);
export const EVEN_ODDS = 2048 << 4;

function learn(context: number, bit: number): number {
  const uses = context & 15;
  const chance = context >> 4;
  const moved = bit
    ? chance + (((4095 - chance) * RATES[uses] + 49152) >> 16)
    : chance - (((chance - 1) * RATES[uses] + 49152) >> 16);
  return moved << 4 | (uses < 15 ? uses + 1 : 15);
}

/** Codes one bit in either direction, so that a model is written once. The decoder ignores `bit`. */
export interface BitCoder {
  code(contexts: Uint16Array, index: number, bit: number): number;
}

export class RangeEncoder implements BitCoder {
  // The bounds are unsigned 32-bit numbers held as int32, which V8 keeps out of the heap.
  #low = 0;
  #high = -1;
  #out = new ByteWriter();

  code(contexts: Uint16Array, index: number, bit: number): number {
    const context = contexts[index];
    const split = this.#low + Math.imul((this.#high - this.#low) >>> 12, context >> 4) | 0;
    if (bit) this.#high = split;
    else this.#low = split + 1 | 0;
    contexts[index] = learn(context, bit);
    while ((this.#low ^ this.#high) >>> 24 === 0) {
      this.#out.byte(this.#high >>> 24);
      this.#low <<= 8;
      this.#high = this.#high << 8 | 255;
    }
    return bit;
  }

  finish(): Uint8Array {
    // The decoder reads zeros past the end, so one byte lands between the bounds.
    this.#out.byte((this.#low >>> 24) + 1);
    return this.#out.finish();
  }
}

export class RangeDecoder implements BitCoder {
  #low = 0;
  #high = -1;
  #point = 0;
  #at = 0;

  constructor(private bytes: Uint8Array) {
    for (let i = 0; i < 4; i++) this.#shiftIn();
  }

  code(contexts: Uint16Array, index: number): number {
    const context = contexts[index];
    const split = this.#low + Math.imul((this.#high - this.#low) >>> 12, context >> 4) | 0;
    const bit = this.#point >>> 0 <= split >>> 0 ? 1 : 0;
    if (bit) this.#high = split;
    else this.#low = split + 1 | 0;
    contexts[index] = learn(context, bit);
    while ((this.#low ^ this.#high) >>> 24 === 0) {
      this.#low <<= 8;
      this.#high = this.#high << 8 | 255;
      this.#shiftIn();
    }
    return bit;
  }

  #shiftIn(): void {
    this.#point = this.#point << 8 | (this.#at < this.bytes.length ? this.bytes[this.#at++] : 0);
  }
}
