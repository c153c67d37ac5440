import { HistoryFile } from "../sqlite/history_file.ts";
import { Records } from "../sqlite/records.ts";

/** Reads as `base` does, but keeps every change in a scratch file of its own. */
class Overlay extends Records {
  #deleted = new Set<number>();

  constructor(scratch: string, private base: Records) {
    super(scratch);
  }

  override get(key: number): Uint8Array | undefined {
    return super.get(key) ?? (this.#deleted.has(key) ? undefined : this.base.get(key));
  }

  override has(key: number): boolean {
    return super.has(key) || (!this.#deleted.has(key) && this.base.has(key));
  }

  override delete(from: number, to = from + 1): void {
    super.delete(from, to);
    for (const key of this.base.keys(from, to)) this.#deleted.add(key);
  }

  override keys(from: number, to: number, limit = -1): number[] {
    const below: number[] = [];
    for (
      let found = this.base.keys(from, to, limit);
      found.length;
      found = this.base.keys(found.at(-1)! + 1, to, limit)
    ) {
      for (const key of found) if (!this.#deleted.has(key)) below.push(key);
      if (below.length >= limit) break;
    }
    const all = [...new Set([...super.keys(from, to, limit), ...below])].sort((a, b) => a - b);
    return limit < 0 ? all : all.slice(0, limit);
  }

  override lastKey(from: number, to: number): number | undefined {
    let below = this.base.lastKey(from, to);
    while (below !== undefined && this.#deleted.has(below)) below = this.base.lastKey(from, below);
    const own = super.lastKey(from, to);
    return own === undefined || below === undefined ? own ?? below : Math.max(own, below);
  }
}

/** A history to try things on. It begins as `snapshot` is, or empty, and nothing done to it reaches the real one. */
export function rehearsalOf(snapshot: HistoryFile | undefined, scratch: string): HistoryFile {
  return new HistoryFile(snapshot ? new Overlay(scratch, snapshot.records) : scratch);
}
