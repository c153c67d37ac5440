// Takes an upload onto the disk, piece by piece.
import type { Clock } from "../../util/clock.ts";
import { MINUTE } from "../../util/duration.ts";
import { fileProblem, InputError, Refusal, StatusError } from "../../util/errors.ts";

export const MAX_FILE_BYTES = 2 ** 30;
/** What an import leaves free, so that recording goes on. */
export const RESERVE_BYTES = 256 * 2 ** 20;
/** An upload may take as long as it likes, but for this long with no byte at all. */
export const MAX_SILENCE = 5 * MINUTE;
/** Or history's next commit would wait for the card to take all of the file. */
const SYNC_EVERY = 4 * 2 ** 20;

export interface Upload {
  body: ReadableStream<Uint8Array> | null;
  /** As the sender has announced it. */
  bytes: number;
}

/** A file's values need room as well: once staged, and once in history. */
export function roomFor(freeBytes: number): number {
  return Math.max(0, Math.min(MAX_FILE_BYTES, Math.floor((freeBytes - RESERVE_BYTES) / 3)));
}

export function tooLarge(maxBytes: number): StatusError {
  return new StatusError(
    413,
    maxBytes === MAX_FILE_BYTES
      ? "The file is larger than the limit of 1 GiB. Pack it with gzip, or export it in parts."
      : `The disk has room for a file of ${Math.floor(maxBytes / 2 ** 20)} MiB at most. Free some space first.`,
  );
}

/** Rejects with the signal's reason, or with an error for the sender. The caller deletes what is left. */
export async function receive(
  { body, bytes }: Upload,
  path: string,
  { clock, signal, onProgress }: { clock: Clock; signal: AbortSignal; onProgress(share: number): void },
): Promise<void> {
  const cutShort = new InputError("The file was cut short on its way. Send it again.");
  const cannotSave = (error: unknown) =>
    Promise.reject(new Refusal(`The file could not be saved: ${fileProblem(error)}.`));
  using file = await Deno.open(path, { write: true, createNew: true, mode: 0o600 }).catch(cannotSave);
  const reader = (body ?? new Blob().stream()).getReader();
  const hangUp = () => void reader.cancel().catch(() => {});
  signal.addEventListener("abort", hangUp);
  let [size, synced, isSilent] = [0, 0, false];
  try {
    while (!signal.aborted) {
      const stopWaiting = clock.after(MAX_SILENCE, () => (isSilent = true, hangUp()));
      const { done, value } = await reader.read().catch(() => Promise.reject(cutShort)).finally(stopWaiting);
      if (done) break;
      size += value.length;
      for (let at = 0; at < value.length;) at += await file.write(value.subarray(at)).catch(cannotSave);
      if (size - synced >= SYNC_EVERY) synced = await file.syncData().then(() => size, cannotSave);
      onProgress(size / bytes);
    }
  } finally {
    signal.removeEventListener("abort", hangUp);
  }
  signal.throwIfAborted();
  if (isSilent) throw new StatusError(408, `Nothing of the file came for ${MAX_SILENCE / MINUTE} min. Send it again.`);
  if (size !== bytes) throw cutShort;
}
