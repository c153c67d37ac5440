import { importScratchPath } from "../store/data_folder.ts";
import { removeIfThere } from "../util/files.ts";

/** Makes a folder for one import's passing files, beside a history. What a power cut leaves goes at the next start. */
export function makeScratch(history: string): string {
  const folder = importScratchPath(history);
  Deno.mkdirSync(folder, { recursive: true });
  return Deno.makeTempDirSync({ dir: folder });
}

/** Where a file's values are staged, in a scratch folder. */
export function stagedPathIn(scratch: string): string {
  return `${scratch}/values`;
}

export function removeScratch(history: string, scratch: string): void {
  removeIfThere(scratch);
  try {
    Deno.removeSync(importScratchPath(history));
  } catch {
    // Another import has files there.
  }
}
