import type { ByteReader, ByteWriter } from "./bytes.ts";
import { bitLength, blankResiduals, type ResidualCoder } from "./residuals.ts";

/** Integers stay within this, so that every residual and prediction is exact in a double. */
export const MAX_INTEGER = 2 ** 48;

// How the next number is guessed. LEVEL suits noise around a steady value, and SLOPE suits times and counters.
const EVEN_STEPS = 0; // No guess is needed: each is the one before plus the step, which may be 0.
const PREVIOUS = 1;
const SLOPE = 2;
const LEVEL = 3;

/** Writes integers as the first one, their common step, and each one's distance from a prediction. */
export function writeIntegers(out: ByteWriter, integers: number[], coder: ResidualCoder): void {
  if (!integers.length) return;
  const step = commonStep(integers);
  out.signed(integers[0]);
  let even = 1;
  while (even < integers.length && integers[even] === integers[0] + even * step) even++;
  if (even === integers.length) return out.unsigned(4 * step + EVEN_STEPS);
  const predictor = bestPredictor(integers, step);
  out.unsigned(4 * step + predictor);
  const residuals = blankResiduals(integers.length - 1);
  const guess = new Prediction(predictor);
  for (let i = 1; i < integers.length; i++) {
    const steps = (integers[i] - integers[0]) / step;
    residuals[i - 1] = steps - guess.next;
    guess.learn(steps);
  }
  coder.write(out, residuals);
}

export function readIntegers(input: ByteReader, count: number, coder: ResidualCoder): number[] {
  if (!count) return [];
  const first = input.signed();
  const header = input.unsigned();
  const [step, predictor] = [Math.floor(header / 4), header % 4];
  const integers = new Array<number>(count);
  integers[0] = first;
  if (predictor === EVEN_STEPS) {
    for (let i = 1; i < count; i++) integers[i] = first + i * step;
    return integers;
  }
  const guess = new Prediction(predictor);
  const residuals = coder.read(input, count - 1);
  for (let i = 1; i < count; i++) {
    const steps = guess.next + residuals[i - 1];
    guess.learn(steps);
    integers[i] = first + steps * step;
  }
  return integers;
}

class Prediction {
  next = 0;
  #last = 0;
  #level = 0;

  constructor(private predictor: number) {}

  learn(value: number): void {
    if (this.predictor === PREVIOUS) this.next = value;
    else if (this.predictor === SLOPE) this.next = 2 * value - this.#last;
    else this.next = Math.round(this.#level += (value - this.#level) / 4);
    this.#last = value;
  }
}

function commonStep(integers: number[]): number {
  let step = 0;
  for (let i = 1; i < integers.length && step !== 1; i++) {
    let other = Math.abs(integers[i] - integers[i - 1]);
    while (other) {
      const rest = step % other;
      step = other;
      other = rest;
    }
  }
  return step;
}

/** All three of Prediction's guesses in one pass. */
function bestPredictor(integers: number[], step: number): number {
  let [previousBits, slopeBits, levelBits, last, beforeLast, level] = [0, 0, 0, 0, 0, 0];
  for (let i = 1; i < integers.length; i++) {
    const steps = (integers[i] - integers[0]) / step;
    previousBits += bitLength(2 * Math.abs(steps - last));
    slopeBits += bitLength(2 * Math.abs(steps - (2 * last - beforeLast)));
    levelBits += bitLength(2 * Math.abs(steps - Math.round(level)));
    level += (steps - level) / 4;
    beforeLast = last;
    last = steps;
  }
  const least = Math.min(previousBits, slopeBits, levelBits);
  return least === previousBits ? PREVIOUS : least === slopeBits ? SLOPE : LEVEL;
}
