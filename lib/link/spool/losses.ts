import { countValues, type Reading } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { packBytes } from "./segment.ts";
import type { SpoolFiles, SpoolState } from "./spool_files.ts";
import type { StateKeeper } from "./state_keeper.ts";

/** Counts the values that will never reach the display, and keeps what is left of them for a rescue. */
export class Losses {
  constructor(private files: SpoolFiles, private keeper: StateKeeper, private clock: Clock) {}

  add(cause: keyof SpoolState["losses"], values: number, reason: string): void {
    const { losses } = this.keeper.state;
    losses[cause] = { values: (losses[cause]?.values ?? 0) + values, time: this.clock.now(), reason };
    this.keeper.changed();
  }

  /** A file that cannot be read just now stays where it is, and is tried again at the next start. */
  unreadable(): void {
    this.add("damaged", 0, "a file of the spool cannot be read");
  }

  damaged(bytes: Uint8Array, missing: number): Promise<void> {
    this.add("damaged", missing, "a file of the spool was damaged");
    return this.#keep(bytes);
  }

  refused(readings: Reading[], { values, reason }: { values: number; reason: string }): Promise<void> {
    this.add("refused", values || countValues(readings), reason);
    return this.#keep(packBytes([{ readings, own: false }]));
  }

  #keep(bytes: Uint8Array): Promise<void> {
    return this.files.keepUnsent(this.clock.now(), bytes).catch(() => {});
  }
}
