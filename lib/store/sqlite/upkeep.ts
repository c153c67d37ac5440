import type { Clock } from "../../util/clock.ts";
import { HOUR, MINUTE } from "../../util/duration.ts";
import { folderOf, freeBytes } from "../../util/files.ts";
import { unfinishedEntry } from "../imports/entries.ts";
import type { RunningImport } from "../imports/running_import.ts";
import type { StoreOptions } from "../store.ts";
import type { ClockStretch } from "./clock_stretch.ts";
import type { HistoryFile, Job } from "./history_file.ts";
import { pruneByAge, pruneForRoom } from "./prune.ts";
import { rebuildMetric } from "./rebuild.ts";
import { salvage } from "./salvage.ts";

/** The journal is sealed early past either size, which bounds memory and the time a start takes. */
const MAX_HEAD_VALUES = 500_000;
const MAX_HEAD_BLOCKS = 2000;
/** Sealing waits this long past the hour, for that hour's last batch. */
const SEAL_DELAY = 15_000;
/** Nothing is dropped for its age until the clock has run this long without a step. */
const SETTLED = 10 * MINUTE;

/** Decides which long job a history file needs next, and runs it a step at a time. */
export class Upkeep {
  #job?: Job;
  #sealing = false;
  /** Undefined at first, so that what the last run left in the journal is sealed. */
  #sealedHour?: number;
  #nextAgeCheck = 0;
  #nextDiskCheck = 0;
  #import?: RunningImport;
  /** False once the file is known to have no import that is unfinished. */
  #mayHaveImport = true;

  constructor(
    private file: HistoryFile,
    private stretch: ClockStretch,
    private options: StoreOptions,
    private clock: Clock,
  ) {}

  /** Whether the journal holds so much that writers should wait for it to be sealed. */
  get behind(): boolean {
    return this.#fullness() > 2 && !this.file.notes.damage?.recovering;
  }

  /** Loaded on first use, since most runs of Skerry import nothing. */
  async runningImport(): Promise<RunningImport> {
    const { RunningImport } = await import("../imports/running_import.ts");
    this.#mayHaveImport = true;
    return this.#import ??= new RunningImport(this.file, () => this.stretch.sealing());
  }

  /** Does one step of taking back an import that was cut off or is leaving. Returns false if there is none. */
  async clearImport(): Promise<boolean> {
    if (!this.#mayHaveImport || this.#import?.arriving || this.file.notes.damage?.recovering) return false;
    const entry = unfinishedEntry(this.file.records);
    if (entry) (await this.runningImport()).step(entry.id);
    return this.#mayHaveImport = entry !== undefined;
  }

  stop(): void {
    this.#import?.stop();
  }

  /** Does one short step. Returns false if there was nothing to do. */
  async step(): Promise<boolean> {
    this.#job ??= await this.#nextJob();
    if (!this.#job) return await this.clearImport();
    const job = this.#job;
    this.#job = undefined; // A job that throws is over; it is begun again when it is next due.
    if (this.#sealing) this.stretch.sealing();
    if (!job.next().done) this.#job = job;
    return true;
  }

  async #nextJob(): Promise<Job | undefined> {
    const { file, clock, options } = this;
    this.#sealing = false;
    if (file.notes.damage?.recovering) return await salvage(file);

    if (options.minFree && clock.monotonic() >= this.#nextDiskCheck) {
      this.#nextDiskCheck = clock.monotonic() + MINUTE;
      const short = options.minFree - await freeBytes(folderOf(file.records.path));
      if (short > 0) return pruneForRoom(file, short, clock.now());
    }

    const hour = Math.floor((clock.now() - SEAL_DELAY) / HOUR);
    if (
      this.#sealedHour === undefined || this.#fullness() > 1 || (hour !== this.#sealedHour && !this.stretch.onTrial)
    ) {
      this.#sealedHour = hour;
      this.#sealing = file.journal.size > 0;
      if (this.#sealing) return file.seal();
    }

    const metric = file.catalog.wronglyBooked();
    if (metric) return rebuildMetric(file, metric);

    if (options.keep && this.stretch.age >= SETTLED && clock.monotonic() >= this.#nextAgeCheck) {
      this.#nextAgeCheck = clock.monotonic() + 6 * HOUR;
      return pruneByAge(file, options.keep, clock.now());
    }
  }

  #fullness(): number {
    const { journal } = this.file;
    return Math.max(
      journal.size / (this.options.journalValues ?? MAX_HEAD_VALUES),
      journal.head.size / MAX_HEAD_BLOCKS,
    );
  }
}
