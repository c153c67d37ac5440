import { type CodedNotice, type UplinkHealth, warningIf } from "../model/health.ts";
import { sleep } from "../util/clock.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { Channel, dial, LinkDown } from "./channel.ts";
import { clockNotices, cutNotices, spoolNotices } from "./link_health.ts";
import { SourceSession, type SourceSide } from "./source_session.ts";
import { asSentence } from "../util/words.ts";

const FIRST_PAUSE = 1000;
const MAX_PAUSE = 20_000;
/** A refused try costs a whole TLS handshake on a metered link, and seldom mends by itself. */
const MAX_PAUSE_IF_REFUSED = 120_000;
/** A connection that lasted this long was a good one, and the pauses start small again. */
const STEADY = 3000;
const LAST_DELIVERY = 2000;

/** The pause before the next try: doubling, and spread so that many sites do not return at the same moment. */
export function pauseAfter(failures: number, refused: boolean, random: number): number {
  return Math.min(FIRST_PAUSE * 2 ** (failures - 1), refused ? MAX_PAUSE_IF_REFUSED : MAX_PAUSE) * (0.5 + random / 2);
}

/** Keeps a source connected to its display for as long as it runs. */
export class Uplink {
  #session?: SourceSession;
  #reason = "Connecting";
  #since: number;
  #channel?: Channel;
  #stopping = new AbortController();
  #running: Promise<void>;

  /** `side.notices` gives the site's other notices, which go to the display with the spool's. */
  constructor(private connect: { url: string; token: string }, private side: SourceSide, private log: Log) {
    this.#since = side.clock.now();
    this.#running = this.#run();
  }

  health(): UplinkHealth {
    const { spool } = this.side;
    const session = this.#session;
    const losses = Object.values(spool.state.losses);
    return {
      status: session ? "online" : "offline",
      since: this.#since,
      reason: session ? undefined : this.#reason,
      backlog: session?.backlog ?? spool.backlog.values,
      clock_behind: session?.behind,
      refill: this.side.refill?.health(),
      spool: {
        bytes: spool.backlog.bytes,
        limit: spool.limit,
        lost: losses.reduce((sum, { values }) => sum + values, 0),
      },
    };
  }

  notices(): CodedNotice[] {
    const session = this.#session;
    const trouble = session
      ? session.stalled && `The display is not storing readings, so they wait here. ${session.stalled}`
      : `The link to the display is down, so readings wait here. ${this.#reason}`;
    const link = warningIf(session ? "link.stalled" : "link.down", trouble && asSentence(trouble));
    return [...link, ...this.#deliveryNotices(), ...clockNotices(session?.behind ?? 0)];
  }

  /** Gives an open link a moment to deliver the last readings. What is left goes at the next start. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#session?.finish();
    const cancel = this.side.clock.after(this.#session ? LAST_DELIVERY : 0, () => this.#channel?.[Symbol.dispose]());
    await this.#running;
    cancel();
  }

  async #run(): Promise<void> {
    const { clock } = this.side;
    const { signal } = this.#stopping;
    const faults = new FaultLog("link", this.log, clock);
    for (let failures = 1; !signal.aborted; failures++) {
      let welcomed = Infinity;
      const down = await this.#connectOnce(() => {
        welcomed = clock.monotonic();
        this.#since = clock.now();
        faults.recovered();
      });
      if (signal.aborted) return;
      if (this.#session) this.#since = clock.now();
      [this.#session, this.#reason] = [undefined, down.message];
      faults.failed(down.message);
      if (clock.monotonic() - welcomed > STEADY && !down.refused) failures = 1;
      await sleep(clock, pauseAfter(failures, down.refused, Math.random()), signal);
    }
  }

  /** Resolves to why the connection ended. */
  async #connectOnce(onWelcome: () => void): Promise<LinkDown> {
    const { url, token } = this.connect;

    try {
      using channel = this.#channel = new Channel(dial(url, token), this.side.clock);

      const session = new SourceSession(channel, {
        ...this.side,
        notices: () => [...this.side.notices(), ...this.#deliveryNotices()],
      });
      return await session.run(() => (this.#session = session, onWelcome()));
    } catch (error) {
      return error instanceof LinkDown ? error : new LinkDown(`Unexpected fault (${(error as Error).name})`);
    }
  }

  #deliveryNotices(): CodedNotice[] {
    const { spool, clock, site, refill } = this.side;
    return [
      ...spoolNotices(spool, clock.now(), site.timezone),
      ...cutNotices(spool, clock.now(), site.timezone),
      ...refill?.notices(site.timezone) ?? [],
    ];
  }
}
