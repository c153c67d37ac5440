import type { ByteReader, ByteWriter } from "./bytes.ts";
import { type BitCoder, EVEN_ODDS, RangeDecoder, RangeEncoder } from "./range_coder.ts";

/** Writes and reads whole numbers that are mostly near zero. */
export interface ResidualCoder {
  write(out: ByteWriter, residuals: Float64Array): void;
  read(input: ByteReader, count: number): Float64Array;
}

let scratch = new Float64Array(3600);

/** Zeros, in a buffer that the next call reuses: a query decodes hundreds of columns, and allocating was its main cost. */
export function blankResiduals(count: number): Float64Array {
  if (count > scratch.length) scratch = new Float64Array(count);
  return scratch.subarray(0, count).fill(0);
}

/** Varints, with runs of zeros counted. For the journal and rollups, where speed matters most. */
export const quick: ResidualCoder = {
  write(out, residuals) {
    for (let i = 0; i < residuals.length;) {
      const start = i;
      out.signed(residuals[i++]);
      if (residuals[start] !== 0) continue;
      while (i < residuals.length && residuals[i] === 0) i++;
      out.unsigned(i - start - 1);
    }
  },
  read(input, count) {
    const residuals = blankResiduals(count);
    for (let i = 0; i < count; i++) if ((residuals[i] = input.signed()) === 0) i += input.unsigned();
    return residuals;
  },
};

/** Arithmetic coding that learns each column's habits. For sealed blocks, where size matters most. */
export const compact: ResidualCoder = {
  write(out, residuals) {
    const encoder = new RangeEncoder();
    codeResiduals(encoder, residuals);
    out.chunk(encoder.finish());
  },
  read(input, count) {
    const residuals = blankResiduals(count);
    codeResiduals(new RangeDecoder(input.chunk()), residuals);
    return residuals;
  },
};

const MAX_BITS = 53;
const ACTIVITIES = 8;
const ZERO = 0;
const SIGN = ZERO + 2 * ACTIVITIES;
const LONGER = SIGN + 9;
const STEP = LONGER + ACTIVITIES;
const STEPS = 12;
const TOP_BITS = STEP + ACTIVITIES * 2 * STEPS;
const LOW_BIT = TOP_BITS + 4 * (MAX_BITS + 1);
const contexts = new Uint16Array(LOW_BIT + 1);
const POWERS_OF_TWO = Array.from({ length: MAX_BITS + 1 }, (_, bits) => 2 ** bits);

export function bitLength(size: number): number {
  return size < 2 ** 32 ? 32 - Math.clz32(size) : 64 - Math.clz32(size / 2 ** 32);
}

/**
 * The model, run the same way to encode and to decode. A residual is: zero or not; its sign; its length in bits,
 * as steps from the length that recent residuals predict; and the bits below the leading one.
 */
function codeResiduals(coder: BitCoder, residuals: Float64Array): void {
  contexts.fill(EVEN_ODDS);
  let recentLength = 0; // A running mean of lengths, in sixteenths of a bit.
  let signs = 0; // The last two signs, each 0 (zero), 1 (up) or 2 (down).
  for (let i = 0; i < residuals.length; i++) {
    const known = Math.abs(residuals[i]);
    const activity = recentLength < 4 ? 0 : Math.min(ACTIVITIES - 1, 1 + (recentLength + 4 >> 4));
    let length = 0;
    let sign = 0;
    if (coder.code(contexts, ZERO + 2 * activity + (signs % 3 ? 1 : 0), known ? 1 : 0)) {
      sign = 1 + coder.code(contexts, SIGN + signs, residuals[i] < 0 ? 1 : 0);
      length = codeLength(coder, bitLength(known), Math.max(1, recentLength + 8 >> 4), activity);
      let size = 1;
      for (let bit = length - 2; bit >= 0; bit--) {
        const value = known / POWERS_OF_TWO[bit] & 1;
        contexts[LOW_BIT] = EVEN_ODDS;
        size = 2 * size + coder.code(contexts, size < 4 && length < 5 ? TOP_BITS + 4 * length + size : LOW_BIT, value);
      }
      residuals[i] = sign === 2 ? -size : size;
    }
    signs = signs % 3 * 3 + sign;
    recentLength += (16 * length - recentLength) >> 2;
  }
}

function codeLength(coder: BitCoder, known: number, expected: number, activity: number): number {
  const longer = expected === 1 || coder.code(contexts, LONGER + activity, known >= expected ? 1 : 0);
  const steps = STEP + (2 * activity + (longer ? 1 : 0)) * STEPS;
  const last = longer ? MAX_BITS : 1;
  let length = longer ? expected : expected - 1;
  for (let step = 0; length !== last; step++) {
    if (coder.code(contexts, steps + Math.min(step, STEPS - 1), known === length ? 1 : 0)) break;
    length += longer ? 1 : -1;
  }
  return length;
}
