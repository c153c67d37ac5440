// A settings file as it was read, which is replaced only if nobody has changed it since.
import { createHash } from "node:crypto";
import { readSettingsFile } from "../config/settings_file.ts";
import { fileProblem, Refusal, StatusError } from "../util/errors.ts";
import { exists, folderOf, removeIfThere, syncToDisk } from "../util/files.ts";

export const CHANGED_MEANWHILE = "The config has been changed meanwhile, so nothing was saved. Load it again.";

export function revisionOf(text: string | undefined): string {
  return text === undefined ? "none" : createHash("sha256").update(text).digest("hex").slice(0, 16);
}

export class Snapshot {
  /** Undefined if there is no file. Its lines end in \n, whatever the file's do. */
  readonly text: string | undefined;

  /** Throws a ConfigError if it cannot be read. `mode` is for a file that is new. */
  constructor(readonly path: string, private mode: number) {
    this.text = readSettingsFile(path);
  }

  /** Whole or not at all. Throws a 409 or a Refusal. */
  replace(text: string): void {
    if (text === this.text) return;
    let draft: string | undefined;
    try {
      const isThere = exists(this.path);
      const real = isThere ? Deno.realPathSync(this.path) : this.path;
      const hasWindowsLines = isThere && Deno.readTextFileSync(real).includes("\r\n");
      draft = `${real}.saving`;
      removeIfThere(draft);
      Deno.writeTextFileSync(draft, hasWindowsLines ? text.replaceAll("\n", "\r\n") : text, { mode: 0o600 });
      Deno.chmodSync(draft, isThere ? Deno.statSync(real).mode! & 0o777 : this.mode);
      syncToDisk(draft);
      // As late as can be, since a sync can take seconds.
      if (readSettingsFile(this.path) !== this.text) throw new StatusError(409, CHANGED_MEANWHILE);
      Deno.renameSync(draft, real);
      syncToDisk(folderOf(real));
    } catch (error) {
      if (draft && exists(draft)) removeIfThere(draft);
      throw error instanceof StatusError
        ? error
        : new Refusal(`${this.path} cannot be written: ${fileProblem(error)}.`);
    }
  }
}
