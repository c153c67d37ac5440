import { baseName, exists, folderOf, freeBytes, removeIfThere } from "../../util/files.ts";
import { isoSecond } from "../../util/moment.ts";
import { carve } from "./carve.ts";
import { Catalog } from "./catalog.ts";
import { HistoryFile, type Job, type Notes } from "./history_file.ts";
import { BLOCKS, CATALOG_KEY, IMPORTS, JOURNAL, NOTES_KEY, THINNED } from "./keys.ts";
import { markLostHours, rebuildMetric } from "./rebuild.ts";

const STEP_PAGES = 2000;
/** Room that recovery leaves for recording. */
const SPARE_BYTES = 50 * 2 ** 20;
/** What rollups and totals take of a file, at most, in practice. */
const SUMMARY_SHARE = 0.4;

/**
 * Keeps a damaged file under another name and starts a new one in its place, ready for `salvage`.
 * `open` is the damaged file if it was in use: what it holds in memory is carried over.
 */
export function setAside(path: string, now: number, open?: HistoryFile): HistoryFile {
  open?.close();
  let kept: string;
  let stamp = now;
  do kept = path.replace(/\.db$/, `.damaged-${isoSecond((stamp += 1000) - 1000).replace(/[-:]/g, "")}.db`); while (
    exists(kept)
  );
  Deno.renameSync(path, kept);
  if (exists(`${path}-wal`)) Deno.renameSync(`${path}-wal`, `${kept}-wal`);
  removeIfThere(`${path}-shm`);

  try {
    const catalog = Catalog.recover(path, () => findRecord(kept, CATALOG_KEY));
    const file = new HistoryFile(path, "write", catalog);
    // New batches must follow those still to be carved from the old journal.
    file.journal.nextKey = Math.max(open?.journal.nextKey ?? 0, JOURNAL + now);
    catalog.saveWith(file.records, () => {
      // Blocks are of no use without their names, and would be taken for other metrics'.
      const recovering = catalog.metrics.length > 0;
      file.note({ ...open?.notes, damage: { time: now, file: baseName(kept), recovering, lostHours: 0 } });
      file.journal.append(open?.journal.head ?? new Map(), false);
    });
    return file;
  } catch (error) {
    // With no new file to point at it, the old one would be forgotten. Put it back, to be tried again.
    for (const suffix of ["", "-wal"]) {
      removeIfThere(path + suffix);
      if (exists(kept + suffix)) Deno.renameSync(kept + suffix, path + suffix);
    }
    throw error;
  }
}

function findRecord(path: string, wanted: number): Uint8Array | undefined {
  for (const found of carve(path)) for (const { key, payload } of found) if (key === wanted) return payload;
}

/** Prepares the job that copies every whole record of the damaged file into the new one, and mends the rest. */
export async function salvage(file: HistoryFile): Promise<Job> {
  const folder = folderOf(file.records.path);
  const damaged = `${folder}/${file.notes.damage!.file}`;
  const size = exists(damaged) ? Deno.statSync(damaged).size : 0;
  const room = await freeBytes(folder) + Deno.statSync(file.records.path).size - Math.min(size, SPARE_BYTES);
  return recover(file, size && room >= SUMMARY_SHARE * size ? damaged : undefined, room >= size);
}

function* recover(file: HistoryFile, damaged: string | undefined, withBlocks: boolean): Job {
  const { records } = file;
  const pages = damaged ? carve(damaged) : [].values();
  for (let more = true; more; yield) {
    records.transaction(() => {
      for (let left = STEP_PAGES; more && left > 0; left--) {
        const page = pages.next();
        more = !page.done;
        for (const { key, payload } of page.value ?? []) {
          if (key === NOTES_KEY) {
            file.note({ ...JSON.parse(new TextDecoder().decode(payload)) as Notes, ...file.notes });
          } else if (key >= THINNED || (key >= BLOCKS ? withBlocks : key >= IMPORTS)) records.put(key, payload);
        }
      }
    });
  }
  file.journal.reload();
  const lost = new Set<number>();
  for (const metric of file.catalog.metrics) for (const hour of yield* markLostHours(file, metric)) lost.add(hour);
  for (const metric of file.catalog.metrics) yield* rebuildMetric(file, metric);
  file.note({ damage: { ...file.notes.damage!, recovering: false, lostHours: lost.size } });
}
