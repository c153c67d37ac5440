import type { Clock } from "../../util/clock.ts";

/** How long a silent unit may keep a working one waiting. */
const SILENT_SLICE = 250;

interface Waiting {
  silent: boolean;
  begin(): void;
}

/**
 * Shares one line among units, a whole poll at a time. Units that answer go first, and a silent one is told to give up
 * when they need the line, so that a dead device does not cost its neighbours their readings.
 */
export class Turns {
  #waiting: Waiting[] = [];
  #current?: { giveUp?: AbortController; sliceOver: boolean };

  constructor(private clock: Clock) {}

  get isIdle(): boolean {
    return !this.#current;
  }

  /** Runs `work` in its turn. A `silent` unit waits behind the others, and unless `protected` may be cut short. */
  async take<T>(
    standing: "answering" | "silent" | "protected",
    work: (giveUp?: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const turn = { giveUp: standing === "silent" ? new AbortController() : undefined, sliceOver: false };
    if (this.#current) {
      await new Promise<void>((resolve) => {
        const begin = () => (this.#current = turn, resolve());
        this.#waiting.push({ silent: standing !== "answering", begin });
        this.#hurry();
      });
    } else this.#current = turn;

    const cancel = turn.giveUp && this.clock.after(SILENT_SLICE, () => {
      turn.sliceOver = true;
      this.#hurry();
    });
    try {
      return await work(turn.giveUp?.signal);
    } finally {
      cancel?.();
      this.#current = undefined;
      this.#waiting.splice(Math.max(0, this.#waiting.findIndex(({ silent }) => !silent)), 1)[0]?.begin();
    }
  }

  #hurry(): void {
    if (this.#current?.sliceOver && this.#waiting.some(({ silent }) => !silent)) this.#current.giveUp?.abort();
  }
}
