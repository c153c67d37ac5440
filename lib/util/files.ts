export function exists(path: string): boolean {
  try {
    Deno.statSync(path);
    return true;
  } catch {
    return false;
  }
}

export function removeIfThere(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** The names in a folder, sorted; none if it is absent. */
export function listFolder(folder: string): string[] {
  return exists(folder) ? [...Deno.readDirSync(folder)].map((entry) => entry.name).sort() : [];
}

export function folderOf(path: string): string {
  return path.includes("/") ? path.slice(0, path.lastIndexOf("/")) || "/" : ".";
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Waits until a file's content, or a folder's list of names, is on the disk. */
export function syncToDisk(path: string): void {
  closing(Deno.openSync(path), (file) => file.syncSync());
}

/** For a resource that is used only once: the minifier would drop its `using`, and leave it open. */
export function closing<T extends Disposable>(resource: T, use: (resource: T) => void): void {
  try {
    use(resource);
  } finally {
    resource[Symbol.dispose]();
  }
}

/** Replaces a file so that a power cut leaves one whole version, old or new. */
export function writeAtomically(path: string, text: string, mode = 0o644, draft = `${path}.new`): void {
  Deno.writeTextFileSync(draft, text, { mode });
  syncToDisk(draft);
  Deno.renameSync(draft, path);
  syncToDisk(folderOf(path));
}

/** Bytes that an ordinary user can still write on the disk that holds `path`. */
export async function freeBytes(path: string): Promise<number> {
  // Loaded late: node:fs costs megabytes in each thread that imports it.
  const { statfsSync } = await import("node:fs");
  const { bavail, bsize } = statfsSync(path);
  return bavail * bsize;
}
