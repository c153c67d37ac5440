/**
 * Imports for a running Skerry:
 *
 * ```ts
 * const prepared = await prepareImport(historyPath(dataFolder), file, { signal, onProgress });
 * show(prepared.report); // History has not changed.
 * const { id } = await applyImport(site.store, prepared, { signal, onProgress });
 * prepared.discard(); // Also if it is not applied.
 * await site.store.imports();
 * await takeBackImport(site.store, id);
 * ```
 *
 * Each rejects with an InputError or a Refusal that the owner can read, or with the signal's reason. Keep an uploaded
 * file in a folder from `makeScratch`, so that a power cut does not leave it for good.
 */
import type { ImportReport } from "../model/imports.ts";
import type { Store } from "../store/store.ts";
import { InputError, Refusal } from "../util/errors.ts";
import { startWorker } from "../util/worker.ts";
import { judgeAgain } from "../viewers/visible_history.ts";
import type { News, Order } from "./import_worker.ts";
import type { FileToImport } from "./read_file.ts";
import { makeScratch, removeScratch, stagedPathIn } from "./scratch.ts";

export { type FileToImport, makeScratch, removeScratch };

export interface Watch {
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?(share: number): void;
}

/** A file that has been read. The file itself is no longer needed. */
export interface PreparedImport {
  report: ImportReport;
  stagedPath: string;
  /** Deletes its scratch files. */
  discard(): void;
}

/** Reads a file on another thread, and tries it on the history at the path `history` without changing that. */
export async function prepareImport(
  history: string,
  file: FileToImport,
  { signal, onProgress }: Watch = {},
): Promise<PreparedImport> {
  signal?.throwIfAborted();
  const scratch = makeScratch(history);
  const discard = () => removeScratch(history, scratch);
  const worker = startWorker("import_worker", import.meta.url);
  const { promise, resolve, reject } = Promise.withResolvers<ImportReport>();
  const abort = () => reject(signal!.reason);
  signal?.addEventListener("abort", abort);
  worker.onmessage = ({ data }: MessageEvent<News>) => {
    if ("share" in data) onProgress?.(data.share);
    else if ("report" in data) resolve(data.report);
    else reject(new (data.isInput ? InputError : Refusal)(data.problem));
  };
  worker.onerror = (event) => {
    event.preventDefault();
    reject(new Refusal(`The file could not be read: ${event.message}`));
  };
  worker.postMessage({ file, history, scratch } satisfies Order);
  try {
    const report = await promise.finally(() => worker.terminate());
    return { report, stagedPath: stagedPathIn(scratch), discard };
  } catch (error) {
    discard();
    throw error;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}

/** Puts it into history in short steps. If it fails or is cancelled, what had gone in is taken back first. */
export async function applyImport(
  store: Store,
  { stagedPath }: PreparedImport,
  { signal, onProgress }: Watch = {},
): Promise<ImportReport> {
  signal?.throwIfAborted();
  const id = await store.beginImport(stagedPath);
  try {
    while (true) {
      signal?.throwIfAborted();
      const { share, done, report } = await store.stepImport(id);
      judgeAgain(store);
      if (report) return report;
      if (done) throw new Refusal("The import was cut off, and has been taken back.");
      onProgress?.(share);
    }
  } catch (error) {
    // If this fails too, as on a full disk, the store does it by itself as soon as it can.
    await takeBackImport(store, id).catch(() => {});
    throw error;
  }
}

/** Puts history back as it was, but for what has been measured since. Once begun, it goes on after a restart too. */
export async function takeBackImport(store: Store, id: number, onProgress?: Watch["onProgress"]): Promise<void> {
  await store.beginTakingBack(id);
  for (let step; !(step = await store.stepImport(id)).done;) onProgress?.(step.share);
}
