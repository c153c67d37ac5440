import { countValues } from "../../model/reading.ts";
import { weightOf } from "../pack.ts";
import { countKept } from "./log_tally.ts";
import type { SpoolRecord } from "./segment.ts";

// In weight (see pack.ts). A log closes at half an hour of 17 values a second, and one more record always fits a frame.
export const RECORD_WEIGHT = 20_000;
export const LOG_WEIGHT = 30_000;
/** While the disk refuses, this much waits in memory. */
const TAIL_WEIGHT = 250_000;

export interface EpochRecord extends SpoolRecord {
  epoch: number;
}

export interface TailRecord extends EpochRecord {
  weight: number;
  /** As many as can be read back. */
  values: number;
}

export function toTail(record: SpoolRecord, epoch: number): TailRecord {
  const weight = record.readings.reduce((sum, reading) => sum + weightOf(reading), 0);
  return { ...record, epoch, weight, values: countKept(record.readings) };
}

/** The newest records, which are in no pack yet. They wait in memory, oldest first. */
export class Tail {
  #records: TailRecord[] = [];

  get length(): number {
    return this.#records.length;
  }

  get oldestEpoch(): number | undefined {
    return this.#records[0]?.epoch;
  }

  /** As they were appended. */
  get values(): number {
    return this.#records.reduce((sum, { readings }) => sum + countValues(readings), 0);
  }

  /** As they would be read back from a file. */
  get keptValues(): number {
    return this.#records.reduce((sum, { values }) => sum + values, 0);
  }

  add(record: TailRecord): void {
    this.#records.push(record);
  }

  /** As many of the oldest records as go in one delivery. */
  oldest(): TailRecord[] {
    let weight = 0;
    const end = this.#records.findIndex((record) =>
      record.epoch !== this.oldestEpoch || (weight += record.weight) > LOG_WEIGHT + RECORD_WEIGHT
    );
    return this.#records.slice(0, end < 0 ? undefined : Math.max(1, end));
  }

  remove(records: TailRecord[]): void {
    const gone = new Set(records);
    this.#records = this.#records.filter((record) => !gone.has(record));
  }

  /** Takes out the oldest records until the rest may stay in memory, and returns them. */
  takeExcess(): TailRecord[] {
    let [weight, count] = [this.#records.reduce((sum, { weight }) => sum + weight, 0), 0];
    while (weight > TAIL_WEIGHT) weight -= this.#records[count++].weight;
    return this.#records.splice(0, count);
  }
}
