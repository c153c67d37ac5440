import { countValues, type Reading } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { MINUTE } from "../../util/duration.ts";
import { fileProblem } from "../../util/errors.ts";
import { takingTurns } from "../../util/in_turn.ts";
import { type Boots, withBoot } from "../machine/marks.ts";
import { inChunks, weightOf } from "../pack.ts";
import { withStretch } from "../stretches.ts";
import { Epochs } from "./epochs.ts";
import { countKept } from "./log_tally.ts";
import { readSegment, SegmentWriter, type SpoolRecord } from "./segment.ts";
import { type Segment, SpoolFiles, type SpoolState } from "./spool_files.ts";

// In weight (see pack.ts). A log closes at half an hour of 17 values a second, and one more record always fits a frame.
const RECORD_WEIGHT = 20_000;
const LOG_WEIGHT = 30_000;
/** While the disk refuses, this much waits in memory. */
const TAIL_WEIGHT = 250_000;
/** The spool gives up its oldest before it leaves the card with less than this. */
export const RESERVE_BYTES = 20e6;
/** A backlog this small is kept however full the disk is. */
const SMALL_BACKLOG_BYTES = 1e6;
/** How many of the last run's records may have missed the local store, which is written after the spool. */
const REPLAYED_RECORDS = 16;

interface TailRecord extends SpoolRecord {
  epoch: number;
  weight: number;
  /** As many as can be read back. */
  values: number;
}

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
  #packs: Segment[] = [];
  #tail: TailRecord[] = [];
  #log?: { segment: Segment; writer: SegmentWriter; records: number; weight: number; values: number };
  #nextNumber = 1;
  #stateUnsaved = true;
  #inTurn = takingTurns();

  private constructor(
    private files: SpoolFiles,
    readonly state: SpoolState,
    readonly epochs: Epochs,
    public limit: number,
    private clock: Clock,
  ) {}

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
    const spool = new Spool(files, state, new Epochs(state.epochs, boot, clock.now(), clock.uptime()), limit, clock);
    spool.savedBoots = state.boots;
    state.boots = withBoot(state.boots, boot);
    await spool.#recover(segments, lastRunsEpoch);
    return spool;
  }

  /** Values that wait, and the bytes of the closed packs. */
  get backlog(): { values: number; bytes: number } {
    const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
    return {
      values: sum(this.#packs.map(({ values }) => values!)) +
        sum(this.#tail.map(({ readings }) => countValues(readings))),
      bytes: sum(this.#packs.map(sizeOnDisk)),
    };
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
    this.#stateUnsaved = true;
  }

  /** Tells the spool that this machine's clock was set, or how far it is behind the display's. */
  correctClock(change: { step: number } | { behind: number }): void {
    if ("step" in change) this.epochs.stepped(change.step, this.clock.now());
    else if (!this.epochs.checked(change.behind)) return;
    this.#stateUnsaved = true;
    this.#inTurn(() => this.#saveState().catch(() => {}));
  }

  next(): Promise<Delivery | undefined> {
    return this.#inTurn(async () => {
      while (this.#packs.length) {
        const pack = this.#packs[0];
        const bytes = await this.#read(pack);
        if (!bytes) {
          this.#packs.shift();
          continue;
        }
        const { records } = readSegment(bytes);
        const missing = pack.values! - countValues(records.flatMap(({ readings }) => readings));
        const forget = async () => {
          if (this.#packs[0] !== pack) return; // The limit has taken it meanwhile.
          this.#packs.shift();
          if (missing > 0) await this.#keepDamaged(bytes, missing);
          await this.files.remove(pack);
        };
        if (records.length) {
          return this.#deliveryOf(records.map((record) => ({ ...record, epoch: pack.epoch })), forget);
        }
        await forget();
      }
      const records = this.#oldestOfTail();
      if (!records.length) return undefined;
      const delivery = this.#deliveryOf(records, async () => {
        this.#tail = this.#tail.filter((record) => !records.includes(record));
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
    this.#nextNumber = (segments.at(-1)?.number ?? 0) + 1;
    this.#packs = segments.filter(({ values }) => values !== undefined);
    const logs: Segment[] = [];
    const tally = await this.files.readTally();
    const unreadOf = (log: number, read: number) =>
      tally?.log === log ? Math.max(0, tally.written - Math.max(read, tally.delivered)) : 0;
    const vanished = tally && !segments.some(({ number }) => number === tally.log) && unreadOf(tally.log, 0);
    if (vanished) this.#lose("cut", vanished, "the spool's newest file was gone");
    for (const log of segments.filter(({ values }) => values === undefined)) {
      const bytes = await this.#read(log);
      if (!bytes) continue;
      logs.push(log);
      const { records, confirmed, damaged, cutShort } = readSegment(bytes);
      const read = countValues(records.flatMap(({ readings }) => readings));
      const unread = unreadOf(log.number, read);
      // What is cut off is no loss if the tally knows of it, and says that the display has it.
      const isTallied = tally?.log === log.number && tally.written > read;
      if (damaged) await this.#keepDamaged(bytes, unread);
      else if (unread || (cutShort && !isTallied)) this.#lose("cut", unread, "the end of the spool was gone");
      // If the clock was set after them, the store has moved its own copies.
      if (log.epoch === lastRunsEpoch) {
        this.interrupted = records.slice(-REPLAYED_RECORDS).flatMap(({ readings }) => readings);
      }
      for (const record of records.slice(confirmed)) {
        this.#tail.push(toTail(record, log.epoch));
      }
    }
    try {
      await this.#closeLog();
      await this.files.removeTally();
      for (const log of logs) await this.files.remove(log);
    } catch (error) {
      this.#failed(error);
    }
  }

  /** A file that cannot be read just now stays where it is, and is tried again at the next start. */
  #read(segment: Segment): Promise<Uint8Array | void> {
    return this.files.read(segment).catch(() => this.#lose("damaged", 0, "a file of the spool cannot be read"));
  }

  async #keepDamaged(bytes: Uint8Array, missing: number): Promise<void> {
    this.#lose("damaged", missing, "a file of the spool was damaged");
    await this.files.keepUnsent(this.clock.now(), bytes).catch(() => {});
  }

  async #append(record: TailRecord): Promise<void> {
    try {
      const old = this.#log;
      // After a failure the log may end in half an entry, and the tail holds records that it lacks.
      if (this.failure || (old && (old.weight >= LOG_WEIGHT || old.segment.epoch !== record.epoch))) {
        await this.#closeLog();
      }
      await this.#saveState();
      const segment = this.#log?.segment ?? { number: this.#nextNumber++, epoch: record.epoch, bytes: 0 };
      const log = this.#log ??= { segment, writer: new SegmentWriter(), records: 0, weight: 0, values: 0 };
      await this.files.append(segment, log.writer.entriesFor(record, log.records - this.#tail.length));
      log.records++;
      log.weight += record.weight;
      log.values += record.values;
      this.failure = undefined;
    } catch (error) {
      this.#failed(error);
    }
    this.#tail.push(record);
    await this.#updateTally();
    while (this.failure && this.#tail.reduce((sum, { weight }) => sum + weight, 0) > TAIL_WEIGHT) {
      this.#lose("full", countValues(this.#tail.shift()!.readings), "the spool could not be written");
    }
  }

  async #updateTally(): Promise<void> {
    // After a failure the tail holds records that the log lacks.
    if (!this.#log || this.failure) return;
    const { segment, values } = this.#log;
    const waiting = this.#tail.reduce((sum, record) => sum + record.values, 0);
    await this.files.writeTally({ log: segment.number, written: values, delivered: values - waiting });
  }

  /** Moves the tail into packs, and removes the log. */
  async #closeLog(): Promise<void> {
    let added = 0;
    for (let records; (records = this.#oldestOfTail()).length; this.#tail.splice(0, records.length)) {
      const bytes = packBytes(records);
      // What is counted is what can be read back: nulls, and all but the last value of a second, are gone.
      const values = countValues(readSegment(bytes).records.flatMap(({ readings }) => readings));
      const pack = { number: this.#nextNumber++, epoch: records[0].epoch, values, bytes: bytes.length };
      await this.files.writePack(pack, bytes);
      this.#packs.push(pack);
      added += pack.bytes;
    }
    if (this.#log) {
      await this.files.removeTally();
      await this.files.remove(this.#log.segment);
    }
    this.#log = undefined;
    await this.#makeRoom(added);
    await this.#saveState();
  }

  /** As many of the oldest records as go in one delivery. */
  #oldestOfTail(): TailRecord[] {
    let weight = 0;
    const end = this.#tail.findIndex((record) =>
      record.epoch !== this.#tail[0].epoch || (weight += record.weight) > LOG_WEIGHT + RECORD_WEIGHT
    );
    return this.#tail.slice(0, end < 0 ? undefined : Math.max(1, end));
  }

  /** Gives up the oldest packs: all that are over the limit, and on a nearly full disk as much as has just been `added`. */
  async #makeRoom(added: number): Promise<void> {
    this.free = await this.files.freeBytes();
    const { bytes } = this.backlog;
    // If something else has filled the disk, emptying the spool would not help. It only has to stop growing.
    const excess = Math.max(bytes - this.limit, this.free < RESERVE_BYTES && bytes > SMALL_BACKLOG_BYTES ? added : 0);
    for (let freed = 0; freed < excess && this.#packs.length;) {
      const pack = this.#packs.shift()!;
      freed += sizeOnDisk(pack);
      this.#lose("full", pack.values!, bytes > this.limit ? "the spool reached its limit" : "the disk was nearly full");
      await this.files.remove(pack);
    }
  }

  #deliveryOf(records: (SpoolRecord & { epoch: number })[], forget: () => void | Promise<void>): Delivery {
    const readings = records.flatMap(({ readings, own, epoch }) =>
      own ? shifted(readings, this.epochs.shiftOf(epoch)) : readings
    );
    for (const record of records) if (record.own && this.epochs.shiftOf(record.epoch)) this.#noteRestamped(record);
    const done: Delivery["done"] = (refused) =>
      this.#inTurn(async () => {
        if (refused) {
          this.#lose("refused", refused.values || countValues(readings), refused.reason);
          await this.files.keepUnsent(this.clock.now(), packBytes([{ readings, own: false }])).catch(() => {});
        }
        await forget();
        await this.#saveState().catch(() => {});
      });
    return { readings, done };
  }

  /** The site's own history may still have these at their wrong times, where a refill must leave them. */
  #noteRestamped({ readings, epoch }: SpoolRecord & { epoch: number }): void {
    const from = readings.reduce((first, { time }) => Math.min(first, time), Infinity);
    const to = readings.reduce((last, { time }) => Math.max(last, time), -Infinity);
    const known = this.state.restamped ?? [];
    if (!readings.length || known.some((stretch) => stretch[0] <= from && to <= stretch[1])) return;
    // While the clock stays wrong the stretch is noted ahead, so that the state is seldom written.
    this.state.restamped = withStretch(known, [from, to + (epoch === this.epochs.current.id ? 10 * MINUTE : 0)]);
    this.#stateUnsaved = true;
  }

  #lose(cause: keyof SpoolState["losses"], values: number, reason: string): void {
    const { losses } = this.state;
    losses[cause] = { values: (losses[cause]?.values ?? 0) + values, time: this.clock.now(), reason };
    this.#stateUnsaved = true;
  }

  async #saveState(): Promise<void> {
    if (!this.#stateUnsaved) return;
    const oldest = this.#packs[0]?.epoch ?? this.#log?.segment.epoch ?? this.#tail[0]?.epoch ?? this.epochs.current.id;
    // A batch that is still gathering may belong to the epoch before.
    this.epochs.forgetBefore(oldest - 1);
    this.#stateUnsaved = false;
    await this.files.writeState({ ...this.state, epochs: this.epochs.list }).catch((error) => {
      this.#stateUnsaved = true;
      throw error;
    });
    this.savedBoots = this.state.boots;
  }

  #failed(error: unknown): void {
    this.failure = { since: this.failure?.since ?? this.clock.now(), reason: fileProblem(error) };
  }
}

function toTail(record: SpoolRecord, epoch: number): TailRecord {
  const weight = record.readings.reduce((sum, reading) => sum + weightOf(reading), 0);
  return { ...record, epoch, weight, values: countKept(record.readings) };
}

/** A file takes whole blocks. */
function sizeOnDisk({ bytes }: Segment): number {
  return Math.ceil(bytes / 4096) * 4096;
}

function shifted(readings: Reading[], shift: number): Reading[] {
  return shift ? readings.map((reading) => ({ ...reading, time: Math.max(0, reading.time + shift) })) : readings;
}

/** Records as one closed file, with all of a kind compressed together. */
function packBytes(records: SpoolRecord[]): Uint8Array {
  const writer = new SegmentWriter();
  const parts = [...Map.groupBy(records, ({ own }) => own)]
    .map(([own, ofKind]) => writer.entriesFor({ own, readings: ofKind.flatMap(({ readings }) => readings) }));
  return Uint8Array.from(parts.flatMap((part) => [...part]));
}
