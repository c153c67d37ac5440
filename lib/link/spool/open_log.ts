import { SegmentWriter } from "./segment.ts";
import type { Segment, SpoolFiles } from "./spool_files.ts";
import { LOG_WEIGHT, type Tail, type TailRecord } from "./tail.ts";

/** The file that is being added to, with its tally. It holds the tail, after what the display already has. */
export class OpenLog {
  #writer = new SegmentWriter();
  #records = 0;
  #weight = 0;
  #values = 0;

  constructor(private files: SpoolFiles, private segment: Segment, private tail: Tail) {}

  get epoch(): number {
    return this.segment.epoch;
  }

  takes(record: TailRecord): boolean {
    return this.#weight < LOG_WEIGHT && record.epoch === this.epoch;
  }

  /** For a record that is not in the tail yet. Resolves once it is on disk. */
  async append(record: TailRecord): Promise<void> {
    await this.files.append(this.segment, this.#writer.entriesFor(record, this.#records - this.tail.length));
    this.#records++;
    this.#weight += record.weight;
    this.#values += record.values;
  }

  updateTally(): Promise<void> {
    const written = this.#values;
    return this.files.writeTally({ log: this.segment.number, written, delivered: written - this.tail.keptValues });
  }

  async remove(): Promise<void> {
    await this.files.removeTally();
    await this.files.remove(this.segment);
  }
}
