import { POWERS_OF_TEN, tidyFloat16 } from "../../util/decimal.ts";
import { MAX_INTEGER } from "./integers.ts";

// A grid maps a column's numbers to integers without loss. Grids 0 to 14 count decimal places; HALF counts along the
// float16 values, which some devices send, as Skerry rounds them.

const MAX_DECIMALS = 14;
const HALF = 15;
const half = new Float16Array(1);
const halfBits = new Uint16Array(half.buffer);

/** The integer for `value` on a grid, or NaN if it is not exactly on it. -0 is on no grid. */
export function toGrid(value: number, grid: number): number {
  let integer: number;
  if (grid === HALF) {
    half[0] = value;
    integer = halfBits[0] & 0x8000 ? 0x8000 - halfBits[0] : halfBits[0];
  } else {
    integer = Math.round(value * POWERS_OF_TEN[grid]) + 0;
  }
  return Math.abs(integer) <= MAX_INTEGER && Object.is(fromGrid(integer, grid), value) ? integer : NaN;
}

export function fromGrid(integer: number, grid: number): number {
  if (grid !== HALF) return integer / POWERS_OF_TEN[grid];
  halfBits[0] = integer < 0 ? 0x8000 - integer : integer;
  return tidyFloat16(half[0]);
}

/** How many values need so many decimals. */
const needing = new Int32Array(MAX_DECIMALS + 1);

/** The grid that stores these values in the fewest bits, given that a number off the grid costs a whole double. */
export function chooseGrid(values: readonly (number | string)[]): number {
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) needing[decimals] = 0;
  let count = 0;
  let previous = NaN;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== "number" || value === previous || Number.isNaN(value)) continue;
    previous = value;
    count++;
    let decimals = 0;
    while (decimals <= MAX_DECIMALS && Number.isNaN(toGrid(value, decimals))) decimals++;
    if (decimals <= MAX_DECIMALS) needing[decimals]++;
  }
  let best = 0;
  let bestBits = Infinity;
  for (let decimals = 0, fitting = 0; decimals <= MAX_DECIMALS; decimals++) {
    fitting += needing[decimals];
    const bits = fitting * decimals * Math.log2(10) + (count - fitting) * 72;
    if (bits < bestBits) (best = decimals, bestBits = bits);
    if (fitting === count) break;
  }
  const isHalf = (value: number | string) =>
    typeof value !== "number" || Number.isNaN(value) || !Number.isNaN(toGrid(value, HALF));
  return best > 2 && values.every(isHalf) ? HALF : best;
}
