import type { Clock } from "../util/clock.ts";

const MAX_FAILURES = 20;
const WINDOW_MS = 60_000;
const MAX_CLIENTS = 10_000;

/** Slows guessing: a client that fails too often is not heard for the rest of the minute. */
export class Throttle {
  #clients = new Map<string, { failures: number; since: number }>();

  constructor(private clock: Clock) {}

  /** Seconds that `client` must still wait; 0 if it may try. */
  wait(client: string): number {
    const entry = this.#current(client);
    if (!entry || entry.failures < MAX_FAILURES) return 0;
    return Math.ceil((entry.since + WINDOW_MS - this.clock.monotonic()) / 1000);
  }

  failed(client: string): void {
    const entry = this.#current(client) ?? { failures: 0, since: this.clock.monotonic() };
    entry.failures++;
    this.#clients.set(client, entry);
    if (this.#clients.size > MAX_CLIENTS) this.#clients.delete(this.#clients.keys().next().value!);
  }

  #current(client: string): { failures: number; since: number } | undefined {
    const entry = this.#clients.get(client);
    return entry && this.clock.monotonic() - entry.since < WINDOW_MS ? entry : undefined;
  }
}
