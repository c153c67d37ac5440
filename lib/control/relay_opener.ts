import type { Check } from "../alarms/book.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { SECOND } from "../util/duration.ts";
import type { ClosedRelay } from "./closed_relays.ts";
import { asControl } from "./command_log.ts";
import type { Gate } from "./gate.ts";
import type { RelayAccess } from "./relay_access.ts";

/** It tries often at first, and then without haste for as long as it takes. */
const [QUICK_FOR, QUICK, SLOW] = [20 * SECOND, 500, 5 * SECOND];
/** Before the alarm. At a start, a broker or a GX has first to be found. */
const [PATIENCE, PATIENCE_AT_START] = [3 * SECOND, 10 * SECOND];
/** How long Skerry holds up its own end for a relay. */
export const LAST_TRIES = 15 * SECOND;

interface Task {
  relay: ClosedRelay;
  since: number;
  alarmAt: number;
  trying?: { stop: AbortController; ended: Promise<unknown> };
}

export interface OpenerSetting {
  gate: Gate;
  access: RelayAccess;
  clock: Clock;
  /** Called when a relay has been read back open. */
  opened(relay: ClosedRelay): void;
}

/** The alarm for a relay that has outlived its control. Visitors see it, so it holds no address. */
export function leftOnCheck({ control, name, metric }: ClosedRelay): Check {
  return {
    id: `control.${control}.switch`,
    severity: "critical",
    raise: true,
    clear: false,
    restate: true,
    message: () => `${name}: The switch that it closed, ${metric}, cannot be opened, so it may still be on.`,
  };
}

/** Opens relays that no running control can, and does not give up. */
export class RelayOpener {
  #tasks = new Map<string, Task>();
  #ending = new Set<Promise<unknown>>();
  #isPaused = false;
  #isStarting = true;

  constructor(private setting: OpenerSetting) {}

  /** Works on these relays, and no others. */
  follow(relays: ClosedRelay[]): void {
    const now = this.setting.clock.monotonic();
    for (const [address, task] of this.#tasks) {
      if (!relays.some((relay) => relay.address === address)) this.#halt(task), this.#tasks.delete(address);
    }
    for (const relay of relays) {
      const alarmAt = now + (this.#isStarting ? PATIENCE_AT_START : PATIENCE);
      const task = this.#tasks.getOrInsert(relay.address, { relay, since: now, alarmAt });
      if (this.#isPaused || task.trying) continue;
      const stop = new AbortController();
      task.trying = { stop, ended: this.#open(task, stop.signal) };
    }
    this.#isStarting = false;
  }

  /** Those that have resisted for long enough to tell the owner. */
  overdue(): ClosedRelay[] {
    const now = this.setting.clock.monotonic();
    return [...this.#tasks.values()].filter(({ alarmAt }) => now >= alarmAt).map(({ relay }) => relay);
  }

  /** Lets go of every cable and line, which a new config may need. */
  async pause(): Promise<void> {
    this.#isPaused = true;
    for (const task of this.#tasks.values()) this.#halt(task);
    await Promise.all(this.#ending);
  }

  /** The next `follow` tries at once, and quickly. */
  resume(): void {
    this.#isPaused = false;
    for (const task of this.#tasks.values()) task.since = this.setting.clock.monotonic();
  }

  /** Waits until all are open, or until a time on the monotonic clock. */
  async finish(deadline: number): Promise<void> {
    const { clock } = this.setting;
    while (this.#tasks.size && clock.monotonic() < deadline) await sleep(clock, 50);
  }

  #halt(task: Task): void {
    if (!task.trying) return;
    const { stop, ended } = task.trying;
    task.trying = undefined;
    stop.abort();
    this.#ending.add(ended);
    ended.then(() => this.#ending.delete(ended));
  }

  async #open(task: Task, signal: AbortSignal): Promise<void> {
    const { gate, access, clock, opened } = this.setting;
    const { ways, ended } = access.reach(task.relay, signal);
    const order = { who: asControl(task.relay.control), value: false, purpose: "off" as const, signal };
    for (let round = 0, again = false; !signal.aborted; round++) {
      for (const { metric, port } of ways(round > 0)) {
        const writing = gate.write({ ...order, metric, through: port, again }).then(() => true, () => false);
        const isOpen = await unlessAborted(writing, signal);
        if (signal.aborted) break;
        again = true;
        if (!isOpen) continue;
        this.#halt(task);
        this.#tasks.delete(task.relay.address);
        opened(task.relay);
        break;
      }
      await sleep(clock, clock.monotonic() - task.since < QUICK_FOR ? QUICK : SLOW, signal);
    }
    await ended();
  }
}

/** A write may wait long for its answer, and must not hold up a reload or a stop. */
function unlessAborted(work: Promise<boolean>, signal: AbortSignal): Promise<boolean> {
  const { promise, resolve } = Promise.withResolvers<boolean>();
  const giveUp = () => resolve(false);
  signal.addEventListener("abort", giveUp);
  work.then(resolve);
  return promise.finally(() => signal.removeEventListener("abort", giveUp));
}
