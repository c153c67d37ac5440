import { lowerBound, type Series } from "./series.ts";

/** Count, extremes and sum of some numbers. Texts are not counted. */
export class Stats {
  count = 0;
  min = Infinity;
  max = -Infinity;
  sum = 0;

  add(count: number, min: number, max: number, sum: number): void {
    this.count += count;
    if (min < this.min) this.min = min;
    if (max > this.max) this.max = max;
    this.sum += sum;
  }

  addRange({ seconds, values }: Series, from: number, to: number): this {
    for (let i = lowerBound(seconds, from); i < seconds.length && seconds[i] < to; i++) {
      const value = values[i];
      if (typeof value === "number") this.add(1, value, value, value);
    }
    return this;
  }
}
