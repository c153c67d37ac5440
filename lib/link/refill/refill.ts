import type { CodedNotice, UplinkHealth } from "../../model/health.ts";
import type { Store } from "../../store/store.ts";
import type { Clock } from "../../util/clock.ts";
import { DAY, HOUR, MINUTE } from "../../util/duration.ts";
import { messageOf } from "../../util/errors.ts";
import { FaultLog, type Log } from "../../util/log.ts";
import { localTime } from "../../util/moment.ts";
import type { Spool } from "../spool/spool.ts";
import type { Stretch } from "../stretches.ts";
import type { RefillLine } from "./refill_line.ts";
import { RefillPass } from "./refill_pass.ts";
import { BudgetSpent, RefillState } from "./refill_state.ts";

const CHECK_EVERY = 6 * HOUR;
const RETRY_AFTER = 10 * MINUTE;

export interface RefillSide {
  store: Store;
  spool: Spool;
  /** Where its state is kept. */
  file: string;
  /** Bytes a day. */
  budget(): number;
}

/** Keeps the display's history as whole as the site's own. It decides when to compare them, and outlasts connections. */
export class Refill {
  #state: RefillState;
  #status: NonNullable<UplinkHealth["refill"]>["status"] = "due";
  /** Until then, on the monotonic clock, there is no need of a pass unless the occasion changes. */
  #rest?: { occasion: string; until: number };
  #faults: FaultLog;

  constructor(private side: RefillSide, private clock: Clock, log: Log) {
    this.#state = new RefillState(side.file, side.budget, clock, log);
    this.#faults = new FaultLog("refill", log, clock);
  }

  health(): UplinkHealth["refill"] {
    return { status: this.#status, bytes: this.#state.spent, budget: this.side.budget() };
  }

  notices(timezone: string): CodedNotice[] {
    if (this.#status !== "paused") return [];
    return [{
      severity: "info",
      code: "refill.paused",
      message: "History that the display lacks is being sent from the site. The day's bytes for that are used up " +
        `(link.refill), so it goes on at ${localTime(this.#state.renewsAt, timezone)}.`,
    }];
  }

  /** Call it when the spool has delivered everything before `until`, a Unix second. Never rejects. */
  async runIfDue(line: RefillLine, until: number): Promise<void> {
    const { store, spool, budget } = this.side;
    // While the clock is wrong, so are the times in the site's own history.
    if (!line.offer || this.#status === "running" || spool.epochs.current.shift) return;
    const { full, damaged, cut } = spool.state.losses;
    const occasion = JSON.stringify([line.offer.run, line.offer.damaged, full, damaged, cut, budget()]);
    if (occasion === this.#rest?.occasion && this.clock.monotonic() < this.#rest.until) return;
    const rest = (ms: number) => this.#rest = { occasion, until: this.clock.monotonic() + ms };
    // A stop does not wait for a pass, so nothing may be written after its connection has ended.
    const save = () => this.#state.save();
    line.ended.addEventListener("abort", save);
    this.#status = "running";
    try {
      await new RefillPass(store, line, this.#state, until, this.#doubtful()).run();
      this.#status = "done";
      this.#faults.recovered();
      rest(CHECK_EVERY);
    } catch (error) {
      this.#status = error instanceof BudgetSpent ? "paused" : "due";
      if (error instanceof BudgetSpent) {
        rest(Math.max(RETRY_AFTER, Math.min(this.#state.renewsAt - this.clock.now(), DAY)));
      } // If it was the refill that the display closed the link over, trying again at once would keep the link down.
      else if (!line.ended.aborted || line.ended.reason.refused) {
        this.#faults.failed(messageOf(error));
        rest(RETRY_AFTER);
      }
    }
    line.ended.removeEventListener("abort", save);
    if (!line.ended.aborted) save();
  }

  /** Where the site's history has times from a wrong clock. The display has those readings at their true times. */
  #doubtful(): Stretch[] {
    const { store, spool } = this.side;
    return [
      ...spool.state.restamped ?? [],
      ...(store.status().uncertain ?? []).map(({ from, to }): Stretch => [from, to]),
    ];
  }
}
