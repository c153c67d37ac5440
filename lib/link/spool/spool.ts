import { countValues, type Reading } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { fileProblem } from "../../util/errors.ts";
import { takingTurns } from "../../util/in_turn.ts";
import { type Boots, withBoot } from "../machine/marks.ts";
import { inChunks } from "../pack.ts";
import { Epochs } from "./epochs.ts";
import { Losses } from "./losses.ts";
import { OpenLog } from "./open_log.ts";
import { PackQueue } from "./pack_queue.ts";
import { recoverLogs } from "./recovery.ts";
import { type Segment, SpoolFiles, type SpoolState } from "./spool_files.ts";
import { StateKeeper } from "./state_keeper.ts";
import { type EpochRecord, RECORD_WEIGHT, Tail, type TailRecord, toTail } from "./tail.ts";

/** @deprecated Import it from lib/link/spool/pack_queue.ts. */
export { RESERVE_BYTES } from "./pack_queue.ts";

/** The oldest readings that the display does not have yet. */
export interface Delivery {
  /** At their true times. One that needed no correcting is the very object that was appended. */
  readings: Reading[];
  /** The readings as they were appended, if they are still in memory. */
  originals?: Reading[];
  /** Forgets them: the display has them on disk, or has `refused` some for good. */
  done(refused?: { values: number; reason: string }): Promise<void>;
}

/**
 * Readings on their way to a display, in order. The newest are in a log file and in memory as the tail; older ones are
 * in closed packs. If the disk fails the tail goes on alone, so that readings still reach the display.
 */
export class Spool {
  /** Present while the disk refuses. */
  failure?: { since: number; reason: string };
  /** Room left on the disk when it was last looked at. */
  free = Infinity;
  /** The last records of the run before, if it did not stop cleanly. */
  interrupted: Reading[] = [];
  /** Those on disk. A display that was told of one which the disk then forgot would take this machine for a copy. */
  savedBoots?: Boots;
  #keeper: StateKeeper;
  #losses: Losses;
  #packs: PackQueue;
  #tail = new Tail();
  #log?: OpenLog;
  #nextNumber: number;
  #inTurn = takingTurns();

  private constructor(
    private files: SpoolFiles,
    segments: Segment[],
    readonly state: SpoolState,
    readonly epochs: Epochs,
    public limit: number,
    private clock: Clock,
  ) {
    this.#keeper = new StateKeeper(files, state, epochs);
    this.#losses = new Losses(files, this.#keeper, clock);
    this.#packs = new PackQueue(files, segments.filter(({ values }) => values !== undefined), this.#losses);
    this.#nextNumber = (segments.at(-1)?.number ?? 0) + 1;
  }

  /** Rejects only if the folder is from a newer Skerry. `limit` is in bytes. */
  static async open(folder: string, limit: number, clock: Clock, boot: string): Promise<Spool> {
    const files = new SpoolFiles(folder);
    const state = await files.readState();
    const segments = await files.list();
    // Without the state file, the epochs in file names must not be taken for new ones.
    const lastEpoch = Math.max(0, ...new Set(segments.map(({ epoch }) => epoch)));
    if (lastEpoch > (state.epochs.at(-1)?.id ?? 0)) {
      state.epochs.push({ id: lastEpoch, boot: "", origin: 0, shift: 0, settled: true });
    }
    const lastRunsEpoch = state.epochs.at(-1)?.id;
    const epochs = new Epochs(state.epochs, boot, clock.now(), clock.uptime());
    const spool = new Spool(files, segments, state, epochs, limit, clock);
    spool.savedBoots = state.boots;
    state.boots = withBoot(state.boots, boot);
    await spool.#recover(segments, lastRunsEpoch);
    return spool;
  }

  /** Values that wait, and the bytes of the closed packs. */
  get backlog(): { values: number; bytes: number } {
    return { values: this.#packs.values + this.#tail.values, bytes: this.#packs.bytes };
  }

  get hasPacks(): boolean {
    return this.#packs.length > 0;
  }

  /** Resolves to whether the readings are on disk. If not, they wait in memory. Never rejects. */
  append(readings: Reading[], own: boolean): Promise<boolean> {
    const epoch = this.epochs.current.id;
    const records = inChunks(readings.toSorted((a, b) => a.time - b.time), RECORD_WEIGHT)
      .map((chunk) => toTail({ readings: chunk, own }, epoch));
    return this.#inTurn(async () => {
      for (const record of records) await this.#append(record);
      return !this.failure;
    });
  }

  /** They say what the values in the spool mean, and reach the disk before the next of those. */
  keepUnits(units: SpoolState["units"]): void {
    this.state.units = units;
    this.#keeper.changed();
  }

  /** Tells the spool that this machine's clock was set, or how far it is behind the display's. */
  correctClock(change: { step: number } | { behind: number }): void {
    if ("step" in change) this.epochs.stepped(change.step, this.clock.now());
    else if (!this.epochs.checked(change.behind)) return;
    this.#keeper.changed();
    this.#inTurn(() => this.#saveState().catch(() => {}));
  }

  next(): Promise<Delivery | undefined> {
    return this.#inTurn(async () => {
      const pack = await this.#packs.oldest();
      if (pack) return this.#deliveryOf(pack.records, pack.forget);
      const records = this.#tail.oldest();
      if (!records.length) return undefined;
      const delivery = this.#deliveryOf(records, async () => {
        this.#tail.remove(records);
        await this.#updateTally();
      });
      return { ...delivery, originals: records.flatMap(({ readings }) => readings) };
    });
  }

  /** Closes the log. Resolves to whether everything that waits is on disk. */
  close(): Promise<boolean> {
    return this.#inTurn(() => this.#closeLog().then(() => true, () => this.#tail.length === 0));
  }

  async #recover(segments: Segment[], lastRunsEpoch?: number): Promise<void> {
    const { logs, waiting, interrupted } = await recoverLogs(this.files, segments, this.#losses, lastRunsEpoch);
    this.interrupted = interrupted;
    for (const record of waiting) this.#tail.add(record);
    try {
      await this.#closeLog();
      await this.files.removeTally();
      for (const log of logs) await this.files.remove(log);
    } catch (error) {
      this.#failed(error);
    }
  }

  async #append(record: TailRecord): Promise<void> {
    try {
      // After a failure the log may end in half an entry, and the tail holds records that it lacks.
      if (this.failure || (this.#log && !this.#log.takes(record))) await this.#closeLog();
      await this.#saveState();
      this.#log ??= new OpenLog(this.files, { number: this.#nextNumber++, epoch: record.epoch, bytes: 0 }, this.#tail);
      await this.#log.append(record);
      this.failure = undefined;
    } catch (error) {
      this.#failed(error);
    }
    this.#tail.add(record);
    await this.#updateTally();
    for (const { readings } of this.failure ? this.#tail.takeExcess() : []) {
      this.#losses.add("full", countValues(readings), "the spool could not be written");
    }
  }

  async #updateTally(): Promise<void> {
    // After a failure the tail holds records that the log lacks.
    if (!this.failure) await this.#log?.updateTally();
  }

  /** Moves the tail into packs, and removes the log. */
  async #closeLog(): Promise<void> {
    let added = 0;
    while (this.#tail.length) {
      const records = this.#tail.oldest();
      added += await this.#packs.add(this.#nextNumber++, records);
      this.#tail.remove(records);
    }
    await this.#log?.remove();
    this.#log = undefined;
    this.free = await this.files.freeBytes();
    await this.#packs.makeRoom({ limit: this.limit, free: this.free, added });
    await this.#saveState();
  }

  #deliveryOf(records: EpochRecord[], forget: () => Promise<void>): Delivery {
    const readings = records.flatMap(({ readings, own, epoch }) =>
      own ? shifted(readings, this.epochs.shiftOf(epoch)) : readings
    );
    for (const record of records) {
      if (record.own && this.epochs.shiftOf(record.epoch)) this.#keeper.noteRestamped(record);
    }
    const done: Delivery["done"] = (refused) =>
      this.#inTurn(async () => {
        if (refused) await this.#losses.refused(readings, refused);
        await forget();
        await this.#saveState().catch(() => {});
      });
    return { readings, done };
  }

  async #saveState(): Promise<void> {
    await this.#keeper.save(this.#packs.oldestEpoch ?? this.#log?.epoch ?? this.#tail.oldestEpoch);
    this.savedBoots = this.state.boots;
  }

  #failed(error: unknown): void {
    this.failure = { since: this.failure?.since ?? this.clock.now(), reason: fileProblem(error) };
  }
}

function shifted(readings: Reading[], shift: number): Reading[] {
  return shift ? readings.map((reading) => ({ ...reading, time: Math.max(0, reading.time + shift) })) : readings;
}
