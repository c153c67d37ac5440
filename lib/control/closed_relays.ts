import { isMetricId } from "../model/reading.ts";
import type { Clock } from "../util/clock.ts";
import { SECOND } from "../util/duration.ts";
import { Refusal } from "../util/errors.ts";
import { isObject } from "../util/json.ts";
import type { StateFile } from "../util/state_file.ts";
import type { Route } from "./relay_access.ts";

/** A relay that a control has closed, or may have, and that has not been read back open since. */
export interface ClosedRelay extends Route {
  /** The control's id and name. */
  control: string;
  name: string;
}

export type RelaysFile = { closed: ClosedRelay[] };

const RETRY = 5 * SECOND;

/** The relays that Skerry has to open, on disk. The file is there only while there is one. */
export class ClosedRelays {
  #relays = new Map<string, ClosedRelay>();
  /** Addresses that the file certainly holds. */
  #onDisk = new Set<string>();
  #isRead = false;
  #isSaved = true;
  #failed = -Infinity;

  /** Without a `file`, it remembers until the process ends. Throws a Refusal for one from a later release. */
  constructor(private file: StateFile<RelaysFile> | undefined, private clock: Clock) {
    this.#read(true);
  }

  /** Whether the file says what is known here. */
  get isSaved(): boolean {
    return this.#isRead && this.#isSaved;
  }

  /** Whether an earlier run's record was damaged, so that any relay may be closed. */
  get wasLost(): boolean {
    return this.file?.wasDamaged ?? false;
  }

  all(): ClosedRelay[] {
    return [...this.#relays.values()];
  }

  get(address: string): ClosedRelay | undefined {
    return this.#relays.get(address);
  }

  /** For a relay that is about to be closed. Returns whether it is on disk; if not, it must stay open. */
  reserve(relay: ClosedRelay): boolean {
    const wasKnown = this.#relays.has(relay.address);
    this.keep(relay);
    if (this.#onDisk.has(relay.address)) return true;
    if (!wasKnown) this.#relays.delete(relay.address);
    return false;
  }

  /** For a relay that may be closed already. */
  keep(relay: ClosedRelay): void {
    this.#isSaved &&= JSON.stringify(this.#relays.get(relay.address)) === JSON.stringify(relay);
    this.#relays.set(relay.address, relay);
    this.save();
  }

  /** For a relay that has been read back open. */
  remove(address: string): void {
    if (this.#relays.delete(address)) this.#isSaved = false;
    this.save();
  }

  /** Catches up on what the disk has refused. */
  save(): void {
    if (this.isSaved || this.clock.monotonic() - this.#failed < RETRY) return;
    // Writing over a file that could not be read would lose what it holds.
    if (!this.#isRead && !this.#read(false)) return;
    const closed = this.all();
    this.#isSaved = !this.file || (closed.length ? this.file.write({ closed }) : this.file.remove());
    // After a failure, either version may be the one on disk.
    const addresses = new Set(this.#relays.keys());
    this.#onDisk = this.#isSaved ? addresses : this.#onDisk.intersection(addresses);
    if (!this.#isSaved) this.#failed = this.clock.monotonic();
  }

  #read(atStart: boolean): boolean {
    try {
      for (const relay of this.file?.read(({ closed }) => closed.every(isWhole))?.closed ?? []) {
        this.#relays.getOrInsert(relay.address, relay);
        this.#onDisk.add(relay.address);
      }
      return this.#isRead = true;
    } catch (error) {
      if (error instanceof Refusal && atStart) throw error;
      this.#failed = this.clock.monotonic();
      return false;
    }
  }
}

function isWhole({ address, metric, control, name, source, identities }: ClosedRelay): boolean {
  return [address, metric, control, name].every((text) => typeof text === "string") && isMetricId(metric) &&
    isObject(source) && isObject(identities);
}
