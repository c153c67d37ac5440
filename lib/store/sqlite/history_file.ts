import { blankReading, type DeviceInfo } from "../../model/device.ts";
import type { Reading } from "../../model/reading.ts";
import type { EnergyTotals, StoreStatus, Summary, Window } from "../store.ts";
import { type Batch, countValues, toBatch } from "./batch.ts";
import { Catalog } from "./catalog.ts";
import { dateChanges, describeDevice } from "./describe.ts";
import { energyTotals } from "./energy_totals.ts";
import { asStored, inLastUnit, lastUnit } from "./eras.ts";
import { Journal } from "./journal.ts";
import { hourOf, NOTES_KEY } from "./keys.ts";
import { readWindow } from "./read_window.ts";
import { Reader } from "./reader.ts";
import { Records } from "./records.ts";
import { seal } from "./seal.ts";
import { bucketStats, summarize } from "./summarize.ts";
import { makeWayFor } from "./unclaim.ts";

/** Long work, cut into short steps. Whoever runs it may write and query between steps. */
export type Job = Generator<void, void>;

/** What the owner must be told about a file, kept in the file. */
export type Notes = Omit<StoreStatus, "failure" | "moving">;

const STEP_VALUES = 200_000;
const STEP_BLOCKS = 100;

export function finish(job: Job): void {
  while (!job.next().done);
}

/** One open history file. Everything here blocks, so a server uses it from the storage thread. */
export class HistoryFile {
  readonly records: Records;
  readonly catalog: Catalog;
  readonly journal: Journal;
  notes: Notes;

  /** A `snapshot` is read-only, and does not change while another process writes to the file. */
  constructor(path: string | Records, mode: "write" | "snapshot" = "write", catalog?: Catalog) {
    this.records = typeof path === "string" ? new Records(path, mode === "snapshot") : path;
    try {
      if (mode === "snapshot") this.records.begin();
      this.catalog = catalog ?? Catalog.load(this.records);
      this.journal = new Journal(this.records, this.catalog);
      this.notes = this.records.getJson<Notes>(NOTES_KEY) ?? {};
    } catch (error) {
      this.records.close();
      throw error;
    }
  }

  note(changes: Notes): void {
    const notes = { ...this.notes, ...changes };
    this.records.putJson(NOTES_KEY, notes);
    this.notes = notes;
  }

  describe(devices: DeviceInfo[], limited = false, now = Date.now()): void {
    if (limited) this.catalog.checkRoomFor(devices.map(blankReading));
    for (const device of devices) describeDevice(this.catalog, this.reader(), device, now / 1000);
    this.catalog.saveWith(this.records);
  }

  /** The zone that a site's source has named outranks `fallback`. */
  setTimezone(fallback?: string): void {
    const timezone = this.notes.site?.timezone ?? fallback;
    if (timezone) this.catalog.setTimezone(timezone);
    this.catalog.saveWith(this.records);
  }

  /** Each value is in the unit that its metric had at its time. */
  write(readings: Reading[], ownClock = false): void {
    // A site's own devices always fit: a sender that fills the catalog must not stop them being recorded.
    if (!ownClock) this.catalog.checkRoomFor(readings);
    const batch = toBatch(readings, this.catalog);
    if (!ownClock) dateChanges(this.catalog, batch);
    this.journal.append(batch, ownClock);
  }

  /**
   * Writes straight into blocks. The journal must be empty, or its older values would win.
   * Values are in the unit that their metric has now, as an export gives them.
   */
  writeSealed(readings: Reading[]): void {
    this.catalog.checkRoomFor(readings);
    const batch = toBatch(readings, this.catalog);
    for (const columns of batch.values()) {
      for (const [number, series] of columns) {
        const metric = this.catalog.metrics[number];
        columns.set(number, asStored(metric, series, lastUnit(metric)));
      }
    }
    this.catalog.saveWith(this.records, () => this.#seal(batch));
  }

  /** Moves the journal into blocks. The journal's records go last: after a crash they are replayed, harmlessly. */
  *seal(): Job {
    const endKey = this.journal.nextKey;
    const waiting = [...this.journal.head.keys()].sort((a, b) => b - a);
    while (waiting.length) {
      const batch: Batch = new Map();
      for (let values = 0; waiting.length && values < STEP_VALUES && batch.size < STEP_BLOCKS;) {
        const key = waiting.pop()!;
        const columns = this.journal.head.get(key);
        if (!columns) continue;
        batch.set(key, columns);
        values += countValues(columns);
      }
      this.records.transaction(() => this.#seal(batch));
      this.journal.release(batch.keys());
      yield;
    }
    this.journal.truncate(endKey);
    this.records.checkpoint();
  }

  #seal(batch: Batch): void {
    makeWayFor(this.records, this.catalog, batch);
    seal(this.records, this.catalog, batch);
  }

  read(metrics: string[], from: number, to: number, unconverted = false): Window {
    return readWindow(this.reader(), metrics.map((id) => this.catalog.find(id)), from, to, unconverted);
  }

  latest(now: number): Reading[] {
    const reader = this.reader();
    return this.catalog.devices.flatMap((device) => {
      const hour = reader.lastHour(device, hourOf(now / 1000)) ?? -1;
      return [...device.metrics.values()].flatMap((metric) => {
        const { seconds, values } = inLastUnit(metric, reader.hour(metric, hour));
        return seconds.length
          ? { device: device.id, time: seconds.at(-1)! * 1000, values: { [metric.quantity]: values.at(-1)! } }
          : [];
      });
    });
  }

  summarize(metric: string, edges: number[]): Summary {
    return this.records.reading(() => summarize(this.reader(), this.catalog.find(metric), edges));
  }

  count(id: string, edges: number[]): number[] {
    const metric = this.catalog.find(id);
    return metric ? bucketStats(this.reader(), metric, edges).map(({ count }) => count) : edges.slice(1).map(() => 0);
  }

  energy(edges: number[]): EnergyTotals[] {
    return this.records.reading(() => energyTotals(this.reader(), this.catalog, edges));
  }

  reader(): Reader {
    return new Reader(this.records, this.journal.head);
  }

  close(): void {
    this.records.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
