import type { Losses } from "./losses.ts";
import { packBytes, readSegment, valuesIn } from "./segment.ts";
import type { Segment, SpoolFiles } from "./spool_files.ts";
import type { EpochRecord } from "./tail.ts";

/** The spool gives up its oldest before it leaves the card with less than this. */
export const RESERVE_BYTES = 20e6;
/** A backlog this small is kept however full the disk is. */
const SMALL_BACKLOG_BYTES = 1e6;

/** The closed files, oldest first. */
export class PackQueue {
  constructor(private files: SpoolFiles, private packs: Segment[], private losses: Losses) {}

  get length(): number {
    return this.packs.length;
  }

  get oldestEpoch(): number | undefined {
    return this.packs[0]?.epoch;
  }

  get values(): number {
    return this.packs.reduce((sum, { values }) => sum + values!, 0);
  }

  get bytes(): number {
    return this.packs.reduce((sum, pack) => sum + sizeOnDisk(pack), 0);
  }

  /** For records of one epoch. Resolves to the size of their file, once it is on disk. */
  async add(number: number, records: EpochRecord[]): Promise<number> {
    const bytes = packBytes(records);
    // What is counted is what can be read back: nulls, and all but the last value of a second, are gone.
    const pack = { number, epoch: records[0].epoch, values: valuesIn(readSegment(bytes).records), bytes: bytes.length };
    await this.files.writePack(pack, bytes);
    this.packs.push(pack);
    return pack.bytes;
  }

  /** The oldest pack that has anything to send. It stays in the queue until `forget` is called. */
  async oldest(): Promise<{ records: EpochRecord[]; forget(): Promise<void> } | undefined> {
    while (this.packs.length) {
      const pack = this.packs[0];
      const bytes = await this.files.read(pack).catch(() => this.losses.unreadable());
      if (!bytes) {
        this.packs.shift();
        continue;
      }
      const { records } = readSegment(bytes);
      const missing = pack.values! - valuesIn(records);
      const forget = async () => {
        if (this.packs[0] !== pack) return; // The limit has taken it meanwhile.
        this.packs.shift();
        if (missing > 0) await this.losses.damaged(bytes, missing);
        await this.files.remove(pack);
      };
      if (records.length) return { records: records.map((record) => ({ ...record, epoch: pack.epoch })), forget };
      await forget();
    }
  }

  /** Gives up the oldest: all that are over the limit, and on a nearly full disk as much as has just been `added`. */
  async makeRoom({ limit, free, added }: { limit: number; free: number; added: number }): Promise<void> {
    const { bytes } = this;
    // If something else has filled the disk, emptying the spool would not help. It only has to stop growing.
    const excess = Math.max(bytes - limit, free < RESERVE_BYTES && bytes > SMALL_BACKLOG_BYTES ? added : 0);
    for (let freed = 0; freed < excess && this.packs.length;) {
      const pack = this.packs.shift()!;
      freed += sizeOnDisk(pack);
      this.losses.add("full", pack.values!, bytes > limit ? "the spool reached its limit" : "the disk was nearly full");
      await this.files.remove(pack);
    }
  }
}

/** A file takes whole blocks. */
function sizeOnDisk({ bytes }: Segment): number {
  return Math.ceil(bytes / 4096) * 4096;
}
