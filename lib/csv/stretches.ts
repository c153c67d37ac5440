// The stretches in which a series' values hold, where history's own rules for gaps would be wrong.
import { lengthOf, shifted } from "./periods.ts";

/** Unix seconds, the end excluded. */
export type Stretch = [from: number, to: number];

const secondOf = (time: number) => Math.floor(time / 1000);

/** For rows a period apart: each holds for its period, and one that is left out is a gap. `times` rise. */
export function stretchesOfPeriods(times: number[], period: string, timezone: string, lastHolds = true): Stretch[] {
  const stretches: Stretch[] = [];
  let first = 0;
  times.forEach((time, i) => {
    if (times[i + 1] - time <= 1.5 * lengthOf(period)) return;
    stretches.push([
      secondOf(times[first]),
      lastHolds ? secondOf(shifted(time, period, 1, timezone)) : secondOf(time) + 1,
    ]);
    first = i + 1;
  });
  return stretches;
}

/** For a file with a row at each change: a value holds until the series is said to have none. */
export class Changes {
  #marks: [time: number, hasValue: boolean][] = [];
  #isRising = true;
  #last = -Infinity;

  add(time: number, hasValue: boolean): void {
    this.#isRising &&= time >= this.#last;
    this.#last = time;
    if (!this.#isRising || this.#marks.at(-1)?.[1] !== hasValue) this.#marks.push([time, hasValue]);
  }

  /** `end` is the file's last time. */
  stretches(end: number): Stretch[] {
    const stretches: Stretch[] = [];
    let since: number | undefined;
    for (const [time, hasValue] of [...this.#marks.sort(([a], [b]) => a - b), [end + 1000, false] as const]) {
      if (hasValue) since ??= secondOf(time);
      else if (since !== undefined) {
        const to = Math.max(secondOf(time), since + 1);
        if (stretches.length && stretches.at(-1)![1] >= since) stretches.at(-1)![1] = to;
        else stretches.push([since, to]);
        since = undefined;
      }
    }
    return stretches;
  }
}
