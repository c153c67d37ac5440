import { HttpError } from "fresh";
import { type Clock, sleep } from "../util/clock.ts";

const FREE_FAILURES = 10;
const FORGIVEN_AFTER = 60_000;
const SLOW_TRY = 1000;
const MAX_WAITING = 4;
const MAX_CLIENTS = 10_000;

/**
 * Slows guessing. After a few failures a client's tries are heard one a second, in line, and the rest are turned away.
 * It never locks out: the right token from an address that a guesser shares still gets in.
 */
export class Throttle {
  #clients = new Map<string, { failures: number; lastFailure: number; nextTry: number }>();

  constructor(private clock: Clock) {}

  /** Runs `check` in the client's turn, and counts an undefined result as a failure. Throws a 429 if it was too many. */
  async attempt<T>(client: string, check: () => T | undefined): Promise<T | undefined> {
    const now = this.clock.monotonic();
    if (now - (this.#clients.get(client)?.lastFailure ?? now) > FORGIVEN_AFTER) this.#clients.delete(client);
    const entry = this.#clients.get(client) ?? { failures: 0, lastFailure: now, nextTry: now };
    const slowed = entry.failures >= FREE_FAILURES;
    const tooMany = () => new HttpError(429, "There have been too many wrong tries from this address. Wait a minute.");
    if (slowed) {
      const turn = Math.max(entry.nextTry, now) + SLOW_TRY;
      if (turn - now > MAX_WAITING * SLOW_TRY) throw tooMany();
      await sleep(this.clock, (entry.nextTry = turn) - now);
    }
    const result = check();
    if (result !== undefined) return result;
    entry.failures++;
    entry.lastFailure = this.clock.monotonic();
    this.#clients.set(client, entry);
    if (this.#clients.size > MAX_CLIENTS) this.#clients.delete(this.#clients.keys().next().value!);
    if (slowed) throw tooMany();
  }
}
