import { createHash } from "node:crypto";
import { isStateFile, type StateName, statePath } from "../store/data_folder.ts";
import { InputError } from "../util/errors.ts";
import { isIncludable } from "../util/included_files.ts";

export const BACKUP_VERSION = 1;
export const MANIFEST = "manifest.json";
/** A backup's files: history under data/, and the settings under these names, wherever they came from. */
export const CONFIG_ENTRY = "skerry.yaml";
export const DOTENV_ENTRY = "dotenv";
export const DATA_ENTRY = /^data\/((?:history|sites\/[a-z][a-z0-9_-]*)\.db)$/;

export interface Manifest {
  version: number;
  /** Unix milliseconds. */
  time: number;
  /** Each file's SHA-256, by its path in the backup. */
  files: Record<string, string>;
  /** The same for the data folder's small state files. They are listed apart, so that any release can restore the rest. */
  state?: Record<string, string>;
  /** The same for the files that the config includes. */
  included?: Record<string, string>;
}

/** @deprecated A backup lists its state files itself. See `stateFileOf`. */
export function stateEntry(name: StateName): string {
  return statePath("data", name);
}

/** The path within the data folder of an entry that is a state file. */
export function stateFileOf(entry: string): string | undefined {
  const path = /^data\/(.+)$/.exec(entry)?.[1];
  return path && isStateFile(path) ? path : undefined;
}

/** The name in the config of an entry that is an included file. */
export function includedFileOf(entry: string): string | undefined {
  const name = /^included\/(.+)$/.exec(entry)?.[1];
  return name && isIncludable(name) ? name : undefined;
}

/** Each file that this release knows what to do with, and its SHA-256. */
export function entriesOf({ files, state, included }: Manifest): Record<string, string> {
  const known = Object.entries({ ...state, ...included }).filter(([entry, sha256]) =>
    (stateFileOf(entry) || includedFileOf(entry)) && typeof sha256 === "string"
  );
  return { ...files, ...Object.fromEntries(known) };
}

export function sha256Of(path: string): string {
  using file = Deno.openSync(path);
  const hash = createHash("sha256");
  const buffer = new Uint8Array(2 ** 20);
  for (let count; (count = file.readSync(buffer));) hash.update(buffer.subarray(0, count));
  return hash.digest("hex");
}

export function readManifest(backup: string): Manifest {
  let manifest: Manifest | undefined;
  try {
    const path = `${backup}/${MANIFEST}`;
    if (Deno.statSync(path).size < 2 ** 20) manifest = JSON.parse(Deno.readTextFileSync(path));
  } catch {
    // Reported below, like a manifest of the wrong shape.
  }
  if (manifest && manifest.version > BACKUP_VERSION) {
    throw new InputError(`${backup} has backup format ${Number(manifest.version)}. Upgrade Skerry to restore it.`);
  }
  const names = Object.keys(manifest?.files ?? {});
  const known = (name: string) => name === CONFIG_ENTRY || name === DOTENV_ENTRY || DATA_ENTRY.test(name);
  const isWhole = manifest?.version === BACKUP_VERSION && Number.isFinite(manifest.time) && manifest.files;
  if (isWhole && Object.keys(entriesOf(manifest!)).length && names.every(known)) return manifest!;
  throw new InputError(
    `${backup} is not a whole Skerry backup: its ${MANIFEST} is missing or damaged. Use another backup.`,
  );
}
