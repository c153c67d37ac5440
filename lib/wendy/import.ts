// Reads wendy.db and wendy-archive.db into history.
import type { DatabaseSync } from "node:sqlite";
import type { ImportTarget } from "../csv/import_csv.ts";
import { type RawSource, windows } from "../history/paging.ts";
import type { DeviceInfo } from "../model/device.ts";
import { type Reading, SITE, type Value } from "../model/reading.ts";
import { InputError, messageOf, quoted } from "../util/errors.ts";
import { decodeArchiveDay, type Sample } from "./archive_blob.ts";
import { readDate } from "./days.ts";
import { cleanNumber, DEVICES, isMode, isSourceName, SAMPLES, SHUNT_48V } from "./site.ts";
import { DAY_SECONDS } from "../store/sqlite/keys.ts";

export interface WendyTarget extends Pick<ImportTarget, "devices" | "write">, RawSource {
  describe(device: DeviceInfo): void;
}

export interface WendyResult {
  values: number;
  metrics: number;
  from: number;
  to: number;
  notes: string[];
  /** Archived days that could not be read, each with why. */
  damaged: string[];
}

/** Rows written at a time. */
const BATCH = 30_000;

export class WendyImport {
  #result: WendyResult = { values: 0, metrics: 0, from: Infinity, to: -Infinity, notes: [], damaged: [] };
  #metrics = new Set<string>();
  #strange = 0;
  #present = 0;

  /** `latest` is the last Unix second that can be true. */
  constructor(
    private database: DatabaseSync,
    private target: WendyTarget,
    private latest: number,
    private onProgress: (share: number, values: number) => void,
  ) {}

  async run(): Promise<WendyResult> {
    const tables = [...this.#rows("SELECT name FROM sqlite_schema WHERE type = 'table'")].map(({ name }) => name);
    if (!tables.includes("samples") && !tables.includes("archive_day")) {
      throw new InputError("This database is neither Wendy's wendy.db nor its wendy-archive.db.");
    }
    if (tables.includes("archive_day")) await this.#archive();
    if (tables.includes("samples")) this.#samples();
    // Its 24 V snapshots and daily totals come from the wrong registers. History works that energy out from power.
    if (tables.includes("energy_snapshots")) {
      this.#daily(
        SHUNT_48V,
        "SELECT date, value AS energy FROM energy_snapshots WHERE key = 'charged48v' ORDER BY date",
      );
    }
    if (tables.includes("daily_stats")) {
      this.#daily(SITE, "SELECT date, peak_power, peak_voltage FROM daily_stats ORDER BY date");
    }
    const { notes } = this.#result;
    if (this.#strange) notes.push(`Rows left out for an unknown source or an impossible time: ${this.#strange}.`);
    if (this.#present) notes.push(`Archived rows that history had already: ${this.#present}.`);
    return { ...this.#result, metrics: this.#metrics.size };
  }

  #samples(): void {
    const [{ total }] = this.#rows("SELECT count(*) AS total FROM samples");
    const batch: Sample[] = [];
    let done = 0;
    for (const row of this.#rows("SELECT ts, source, power, voltage, current, temp, mode FROM samples ORDER BY ts")) {
      if (batch.push(row as Sample) < BATCH) continue;
      this.#write(this.#readingsOf(batch.splice(0)));
      this.onProgress((done += BATCH) / Number(total), this.#result.values);
    }
    this.#write(this.#readingsOf(batch));
  }

  /** The archive went through float32, so it fills only the seconds that have nothing better. */
  async #archive(): Promise<void> {
    const [{ total }] = this.#rows("SELECT count(*) AS total FROM archive_day");
    let done = 0;
    for (const { date, format, blob } of this.#rows("SELECT date, format, blob FROM archive_day ORDER BY date")) {
      let samples: Sample[] = [];
      try {
        if (format !== "gzip-cols-v1") throw new InputError(`its format is ${quoted(String(format))}`);
        samples = decodeArchiveDay(blob as Uint8Array);
      } catch (error) {
        this.#result.damaged.push(`${readDate(date) === undefined ? quoted(String(date)) : date}: ${messageOf(error)}`);
      }
      for (let at = 0; at < samples.length; at += BATCH) {
        this.#write(await this.#withoutPresent(this.#readingsOf(samples.slice(at, at + BATCH))));
      }
      this.onProgress(++done / Number(total), this.#result.values);
    }
  }

  /** A day's figures, stored at its first second. There, a counter's reading closes the day before. */
  #daily(device: string, query: string): void {
    const readings = [...this.#rows(query)].flatMap(({ date, ...numbers }) => {
      const second = (readDate(date) ?? NaN) * DAY_SECONDS;
      const values = Object.entries(numbers).map(([name, value]) => [name, cleanNumber(value)]).filter(([, value]) =>
        value
      );
      if (!this.#isTime(second)) return (this.#strange++, []);
      return values.length ? { device, time: 1000 * second, values: Object.fromEntries(values) } : [];
    });
    this.#write(readings);
  }

  #readingsOf(samples: Sample[]): Reading[] {
    const modes = new Map<number, Reading>();
    const readings = samples.flatMap((sample) => {
      const { ts, source, mode } = sample;
      if (!this.#isTime(ts) || !isSourceName(source)) return (this.#strange++, []);
      const { device, keys } = SAMPLES[source];
      const [time, values] = [1000 * Math.floor(ts), {} as Record<string, Value>];
      for (const key in keys) values[keys[key as keyof typeof keys]!] = cleanNumber(sample[key as keyof Sample]);
      // The TriStar's row is the one that changes the mode.
      if (isMode(mode) && (source === "tristar" || !modes.has(time))) {
        modes.set(time, { device: SITE, time, values: { mode } });
      }
      return { device, time, values };
    });
    return [...readings, ...modes.values()];
  }

  async #withoutPresent(readings: Reading[]): Promise<Reading[]> {
    const fresh: Reading[][] = [];
    for (const [device, own] of Map.groupBy(readings, ({ device }) => device)) {
      const seconds = own.map(({ time }) => time / 1000).sort((a, b) => a - b);
      const present = new Set<number>();
      const metric = `${device}.${Object.keys(own[0].values)[0]}`;
      for await (const [series] of windows(this.target, [metric], seconds[0], seconds.at(-1)! + 1)) {
        for (const second of series.seconds) present.add(second);
      }
      fresh.push(own.filter(({ time }) => !present.has(time / 1000)));
      if (device !== SITE) this.#present += own.length - fresh.at(-1)!.length;
    }
    return fresh.flat();
  }

  #write(readings: Reading[]): void {
    const result = this.#result;
    for (const { device, time, values } of readings) {
      for (const quantity in values) {
        result.values++;
        if (!this.#metrics.has(`${device}.${quantity}`)) this.#describe(device, quantity);
      }
      [result.from, result.to] = [Math.min(result.from, time), Math.max(result.to, time)];
    }
    if (readings.length) this.target.write(readings);
  }

  /** What history knows of a device already stands. */
  #describe(id: string, quantity: string): void {
    this.#metrics.add(`${id}.${quantity}`);
    const known = this.target.devices().find((device) => device.id === id);
    this.target.describe({
      ...known ?? DEVICES[id],
      quantities: { [quantity]: known?.quantities[quantity] ?? DEVICES[id].quantities[quantity] },
    });
  }

  #isTime(second: unknown): second is number {
    return typeof second === "number" && second >= 0 && second <= this.latest;
  }

  /** So that a fault in Wendy's file is not taken for one in history. */
  *#rows(query: string): Generator<Record<string, unknown>> {
    try {
      yield* this.database.prepare(query).iterate() as Iterable<Record<string, unknown>>;
    } catch (error) {
      throw new InputError(`The database cannot be read as Wendy's: ${messageOf(error)}.`);
    }
  }
}
