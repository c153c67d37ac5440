// Reads the logs that a run has left if it did not stop cleanly.
import type { Reading } from "../../model/reading.ts";
import type { Losses } from "./losses.ts";
import { readSegment, valuesIn } from "./segment.ts";
import type { Segment, SpoolFiles } from "./spool_files.ts";
import { type TailRecord, toTail } from "./tail.ts";

/** How many of the last run's records may have missed the local store, which is written after the spool. */
const REPLAYED_RECORDS = 16;

export interface Recovered {
  /** Those that could be read. They may go once `waiting` is safe elsewhere. */
  logs: Segment[];
  /** What the display may lack. */
  waiting: TailRecord[];
  /** What the local store may lack. */
  interrupted: Reading[];
}

export async function recoverLogs(
  files: SpoolFiles,
  segments: Segment[],
  losses: Losses,
  lastRunsEpoch?: number,
): Promise<Recovered> {
  const recovered: Recovered = { logs: [], waiting: [], interrupted: [] };
  const tally = await files.readTally();
  const unreadOf = (log: number, read: number) =>
    tally?.log === log ? Math.max(0, tally.written - Math.max(read, tally.delivered)) : 0;
  const vanished = tally && !segments.some(({ number }) => number === tally.log) && unreadOf(tally.log, 0);
  if (vanished) losses.add("cut", vanished, "the spool's newest file was gone");
  for (const log of segments.filter(({ values }) => values === undefined)) {
    const bytes = await files.read(log).catch(() => losses.unreadable());
    if (!bytes) continue;
    recovered.logs.push(log);
    const { records, confirmed, damaged, cutShort } = readSegment(bytes);
    const read = valuesIn(records);
    const unread = unreadOf(log.number, read);
    // What is cut off is no loss if the tally knows of it, and says that the display has it.
    const isTallied = tally?.log === log.number && tally.written > read;
    if (damaged) await losses.damaged(bytes, unread);
    else if (unread || (cutShort && !isTallied)) losses.add("cut", unread, "the end of the spool was gone");
    // If the clock was set after them, the store has moved its own copies.
    if (log.epoch === lastRunsEpoch) {
      recovered.interrupted = records.slice(-REPLAYED_RECORDS).flatMap(({ readings }) => readings);
    }
    for (const record of records.slice(confirmed)) recovered.waiting.push(toTail(record, log.epoch));
  }
  return recovered;
}
