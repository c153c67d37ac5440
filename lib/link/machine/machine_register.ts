import type { CodedNotice } from "../../model/health.ts";
import type { Store } from "../../store/store.ts";
import type { Clock } from "../../util/clock.ts";
import { MINUTE } from "../../util/duration.ts";
import { shortHash } from "../../util/hash.ts";
import { takingTurns } from "../../util/in_turn.ts";
import type { Log } from "../../util/log.ts";
import type { StateFile } from "../../util/state_file.ts";
import { acceptedFile, isMachineRecord, machineFile, type MachineRecord } from "./machine_file.ts";
import { isSameMachine, type Marks } from "./marks.ts";

const MAX_WAITING = 5;
/** A refused source tries again within two minutes, so one that has not for this long is gone. */
const STILL_WAITING = 10 * MINUTE;

interface Feedable {
  store: Store;
  source?: { replace(): void };
}

/** Keeps a site to the first machine that sent for it, until the owner accepts another in its place. */
export class MachineRegister {
  #file: StateFile<MachineRecord>;
  #accepted: StateFile<Marks>;
  #record?: MachineRecord;
  #saved?: string;
  /** When each waiting machine last asked, by its code. */
  #asked = new Map<string, number>();
  #inTurn = takingTurns();

  constructor(dataFolder: string, private site: string, private clock: Clock, private log: Log) {
    this.#file = machineFile(dataFolder, site, log);
    this.#accepted = acceptedFile(dataFolder, site, log);
  }

  /** By device: the time up to which the history is that of earlier machines, and so closed to this one. */
  get earlier(): ReadonlyMap<string, number> {
    return new Map(Object.entries(this.#record?.earlier ?? {}));
  }

  /** Resolves to whether the machine may send for the site. `name` is what it calls the site. */
  admits(marks: Marks, name: string, site: Feedable): Promise<boolean> {
    return this.#inTurn(async () => {
      const record = this.#record ??= this.#read() ?? { machine: marks, earlier: {}, waiting: [] };
      const isKnown = isSameMachine(record.machine, marks);
      const admitted = isKnown || this.#isAccepted(marks);
      if (isKnown) {
        record.machine = { ...record.machine, ...marks };
        // With the history gone, there is nothing left to keep apart.
        if (this.earlier.size && (await site.store.devices().catch(() => undefined))?.length === 0) record.earlier = {};
      } else if (admitted) await this.#handOver(record, marks, site);
      else this.#keepWaiting(record, marks, name);
      const text = JSON.stringify(record);
      if (text !== this.#saved && this.#file.write(record)) this.#saved = text;
      if (admitted && !isKnown) this.#accepted.remove();
      return admitted;
    });
  }

  notices(): CodedNotice[] {
    const now = this.clock.monotonic();
    if (!this.#record?.waiting.some(({ code }) => now - (this.#asked.get(code) ?? -Infinity) < STILL_WAITING)) {
      return [];
    }
    return [{
      severity: "warning",
      code: "link.other_machine",
      message: "Another machine wants to send as this site, and its readings wait on its own disk. " +
        `If it replaces the earlier one, run "skerry accept ${this.site}" on the display. ` +
        "If it is at another place, give it a site.id of its own.",
    }];
  }

  #read(): MachineRecord | undefined {
    const record = this.#file.read(isMachineRecord);
    this.#saved = JSON.stringify(record);
    return record;
  }

  #isAccepted(marks: Marks): boolean {
    const accepted = this.#accepted.read(({ instance }) => typeof instance === "string");
    return Boolean(accepted && isSameMachine(accepted, marks));
  }

  async #handOver(record: MachineRecord, marks: Marks, { store, source }: Feedable): Promise<void> {
    // The earlier machine must stop writing before the end of its history is looked up.
    source?.replace();
    const earlier = new Map(this.earlier);
    for (const { device, time } of await store.latest(this.clock.now())) {
      earlier.set(device, Math.max(time, earlier.get(device) ?? 0));
    }
    record.machine = marks;
    record.earlier = Object.fromEntries(earlier);
    record.waiting = record.waiting.filter((other) => !isSameMachine(other.marks, marks));
    this.log(`Site ${this.site} is now sent by the machine that was accepted for it.`);
  }

  #keepWaiting(record: MachineRecord, marks: Marks, name: string): void {
    let entry = record.waiting.find((other) => isSameMachine(other.marks, marks));
    if (!entry) {
      entry = { code: shortHash(JSON.stringify(marks)), name, since: this.clock.now(), marks };
      if (record.waiting.push(entry) > MAX_WAITING) this.#asked.delete(record.waiting.shift()!.code);
    }
    Object.assign(entry, { name, marks });
    this.#asked.set(entry.code, this.clock.monotonic());
  }
}
