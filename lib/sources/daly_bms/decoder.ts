import { mismatchOf } from "../bms/pack_values.ts";
import type { Decoder, Outcome } from "../bms/protocol.ts";
import { Round } from "../bms/round.ts";
import { COUNTS, type Counts, countsIn, partName, readA5 } from "./a5.ts";
import { blockAt } from "./frames.ts";
import { readRegisters } from "./registers.ts";
import { type Report, valuesOf } from "./report.ts";

/** The state and the current are not of one moment, so they disagree now and then. */
const ROUNDS_TO_DOUBT = 5;
const TELLING_AMPS = 1;
const NOT_COUNTED: Counts = { cells: 0, sensors: NaN };

export class DalyDecoder implements Decoder {
  #counts?: Counts;
  #disagreements = 0;
  /** The first byte of the present round's frames. */
  #form?: number;
  #round = new Round<Uint8Array>((frames) =>
    this.#judge(
      this.#form === 0xa5
        ? readA5(frames, this.#counts ?? (this.mayGuessCounts ? undefined : NOT_COUNTED))
        : readRegisters([...frames.values()]),
    )
  );

  /** Live, a guess at the number of cells would put cells that do not exist into history. */
  constructor(private invertsCurrent = false, private mayGuessCounts = false) {}

  take(frame: Uint8Array): Outcome[] {
    const ended = frame[0] === this.#form ? [] : this.flush();
    this.#form = frame[0];
    const block = blockAt(frame);
    ended.push(...this.#round.add(block ? `${block.first}` : partName(frame), frame));
    if (!block && frame[2] === COUNTS) this.#counts = countsIn(frame);
    return ended;
  }

  flush(): Outcome[] {
    return this.#round.end();
  }

  #judge(report: Report): Outcome[] {
    const { cells, voltage, state, apart } = report;
    const problem = cells && voltage !== undefined && mismatchOf(cells, voltage, apart);
    if (problem) return [{ problem }];
    const current = report.current && (this.invertsCurrent ? -report.current : report.current);
    if (current && Math.abs(current) >= TELLING_AMPS && (state === 1 || state === 2)) {
      this.#disagreements = (current > 0) === (state === 1) ? 0 : this.#disagreements + 1;
    }
    const values = valuesOf({ ...report, current });
    const warning = this.#disagreements < ROUNDS_TO_DOUBT
      ? undefined
      : "The sign of its current disagrees with what it says it is doing. " +
        `If the sign is wrong, set invert_current: ${!this.invertsCurrent}`;
    return Object.keys(values).length ? [{ values, warning }] : [];
  }
}
