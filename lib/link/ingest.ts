import type { Clock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { DisplaySession } from "./display_session.ts";
import type { Hello } from "./protocol.ts";
import type { RemoteSite } from "./remote_site.ts";

const MAX_CONNECTIONS = 1000;
/** A site has one connection, and briefly another while a half-dead one is replaced. */
const MAX_PER_SITE_TOKEN = 8;

/** A display's open links. */
export class Ingest {
  #sessions = new Map<DisplaySession, string | undefined>();
  #faults: FaultLog;

  constructor(private admit: (hello: Hello, allowed?: string) => Promise<RemoteSite>, private clock: Clock, log: Log) {
    this.#faults = new FaultLog("ingest", log, clock);
  }

  /** Takes over a request whose token has been checked. `allowed` is the one site that the token is good for, if so. */
  accept(req: Request, allowed?: string): Response {
    for (const session of this.#sessions.keys()) if (session.closed) this.#sessions.delete(session);
    const withToken = allowed ? [...this.#sessions.values()].filter((site) => site === allowed).length : 0;
    if (this.#sessions.size >= MAX_CONNECTIONS || withToken >= MAX_PER_SITE_TOKEN) {
      throw new Refusal("There are too many links open. Try later.");
    }
    // The session has its own heartbeat, which a batching source sets to minutes.
    const { socket, response } = Deno.upgradeWebSocket(req, { idleTimeout: 0 });
    const side = {
      clock: this.clock,
      admit: (hello: Hello) => this.admit(hello, allowed),
      report: (problem: string) => this.#faults.failed(problem),
    };
    this.#sessions.set(new DisplaySession(socket, side), allowed);
    return response;
  }

  close(): void {
    for (const session of this.#sessions.keys()) session.close();
  }
}
