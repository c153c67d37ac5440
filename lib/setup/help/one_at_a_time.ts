import { StatusError } from "../../util/errors.ts";

/** Refuses a job while another runs. One whose asker has hung up is ending, and is waited for. */
export class OneAtATime {
  #current?: { hungUp: AbortSignal; ended: Promise<unknown> };

  constructor(private busy: string) {}

  async run<T>(hungUp: AbortSignal, job: () => Promise<T>): Promise<T> {
    while (this.#current) {
      if (!this.#current.hungUp.aborted) throw new StatusError(409, this.busy);
      await this.#current.ended;
    }
    const running = job().finally(() => this.#current = undefined);
    this.#current = { hungUp, ended: running.catch(() => {}) };
    return await running;
  }
}
