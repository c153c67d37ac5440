import type { Clock } from "../util/clock.ts";
import { DAY } from "../util/duration.ts";
import { writeAtomically } from "../util/files.ts";

export const SESSION_LIFETIME = 365 * DAY;
const MAX_SESSIONS = 50;

/**
 * The owner's logins, kept on disk so that a wall display stays logged in over a restart.
 * Only a hash of each token and the password is kept, so changing the password ends them all.
 */
export class Sessions {
  /** When each began, by hash. */
  #sessions = new Map<string, number>();

  constructor(private path: string, private password: string, private clock: Clock) {
    try {
      this.#sessions = new Map(JSON.parse(Deno.readTextFileSync(path)).sessions);
    } catch {
      // No file, or a broken one: the owner logs in again.
    }
  }

  /** Returns the new session's token. */
  async begin(): Promise<string> {
    const token = crypto.getRandomValues(new Uint8Array(32)).toHex();
    this.#sessions.set(await this.#hash(token), this.clock.now());
    if (this.#sessions.size > MAX_SESSIONS) this.#sessions.delete(this.#sessions.keys().next().value!);
    this.#save();
    return token;
  }

  async isValid(token: string): Promise<boolean> {
    return this.clock.now() - (this.#sessions.get(await this.#hash(token)) ?? -Infinity) < SESSION_LIFETIME;
  }

  async end(token: string): Promise<void> {
    if (this.#sessions.delete(await this.#hash(token))) this.#save();
  }

  async #hash(token: string): Promise<string> {
    return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(`${token}\n${this.password}`)))
      .toHex();
  }

  #save(): void {
    try {
      writeAtomically(this.path, JSON.stringify({ version: 1, sessions: [...this.#sessions] }), 0o600);
    } catch {
      // The owner must be able to log in while the disk is full. The session then lasts until the next restart.
    }
  }
}
