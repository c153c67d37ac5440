import { MINUTE } from "../../util/duration.ts";
import { withStretch } from "../stretches.ts";
import type { Epochs } from "./epochs.ts";
import type { SpoolFiles, SpoolState } from "./spool_files.ts";
import type { EpochRecord } from "./tail.ts";

/** The spool's state file, which is written only when something in it has changed. */
export class StateKeeper {
  #unsaved = true;

  constructor(private files: SpoolFiles, readonly state: SpoolState, private epochs: Epochs) {}

  changed(): void {
    this.#unsaved = true;
  }

  /** The site's own history may still have these at their wrong times, where a refill must leave them. */
  noteRestamped({ readings, epoch }: EpochRecord): void {
    const from = readings.reduce((first, { time }) => Math.min(first, time), Infinity);
    const to = readings.reduce((last, { time }) => Math.max(last, time), -Infinity);
    const known = this.state.restamped ?? [];
    if (!readings.length || known.some((stretch) => stretch[0] <= from && to <= stretch[1])) return;
    // While the clock stays wrong the stretch is noted ahead, so that the state is seldom written.
    this.state.restamped = withStretch(known, [from, to + (epoch === this.epochs.current.id ? 10 * MINUTE : 0)]);
    this.changed();
  }

  /** `oldestEpoch` is that of the oldest reading that waits, if any does. */
  async save(oldestEpoch = this.epochs.current.id): Promise<void> {
    if (!this.#unsaved) return;
    // A batch that is still gathering may belong to the epoch before.
    this.epochs.forgetBefore(oldestEpoch - 1);
    this.#unsaved = false;
    await this.files.writeState({ ...this.state, epochs: this.epochs.list }).catch((error) => {
      this.changed();
      throw error;
    });
  }
}
