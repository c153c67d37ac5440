export type Listener<T> = (event: T) => void | Promise<void>;

const MAX_QUEUED = 10_000;

/**
 * Delivers events to one listener, in order, so that it cannot harm the others. What it throws is reported. While a
 * promise that it returned is pending its events queue up, and past the limit the oldest are dropped and reported.
 */
export class Subscription<T> {
  #queue: T[] = [];
  #busy = false;

  constructor(private listener: Listener<T>, private report: (problem: unknown) => void) {}

  deliver(event: T): void {
    if (this.#queue.push(event) > MAX_QUEUED) {
      this.#queue.splice(0, MAX_QUEUED / 10);
      this.report(`it is too slow, and missed ${MAX_QUEUED / 10} events`);
    }
    if (!this.#busy) this.#drain();
  }

  cancel(): void {
    this.#queue.length = 0;
  }

  async #drain(): Promise<void> {
    this.#busy = true;
    while (this.#queue.length) {
      try {
        const pending = this.listener(this.#queue.shift()!);
        if (pending) await pending;
      } catch (error) {
        this.report(error);
      }
    }
    this.#busy = false;
  }
}
