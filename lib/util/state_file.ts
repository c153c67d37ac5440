import { fileProblem, Refusal } from "./errors.ts";
import { folderOf, removeIfThere, syncToDisk, writeAtomically } from "./files.ts";
import type { Log } from "./log.ts";

const MAX_BYTES = 2 ** 24;

/** A small JSON file with a version, replaced whole. A disk that fails it stops nothing: the state lives on in memory. */
export class StateFile<State extends object> {
  /** Whether `read` has had to set it aside. */
  wasDamaged = false;
  #failing = false;

  /**
   * An `expendable` one, such as a cache, is begun again without a word if it cannot be read. A `precious` one is not
   * taken for damaged merely because the disk fails to read it: `read` then throws.
   */
  constructor(
    private path: string,
    private version: number,
    private log: Log,
    private options: { expendable?: boolean; precious?: boolean } = {},
  ) {}

  /** Undefined if there is none. One that `isWhole` rejects is set aside. Throws a Refusal for a later format. */
  read(isWhole: (state: State) => boolean): State | undefined {
    try {
      if (Deno.statSync(this.path).size > MAX_BYTES) throw new SyntaxError();
      const { version, ...state } = JSON.parse(Deno.readTextFileSync(this.path));
      if (version > this.version) {
        throw new Refusal(`${this.path} has format ${Number(version)}, from a later Skerry. Upgrade Skerry.`);
      }
      if (version === this.version && isWhole(state)) return state;
    } catch (error) {
      if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory) return undefined;
      if (error instanceof Refusal && !this.options.expendable) throw error;
      if (this.options.precious && !(error instanceof SyntaxError || error instanceof TypeError)) throw error;
    }
    if (this.options.expendable) return undefined;
    this.wasDamaged = true;
    this.log(`${this.path} cannot be read. It is kept as ${this.path}.damaged, and a new one is begun.`);
    try {
      Deno.renameSync(this.path, `${this.path}.damaged`);
    } catch {
      // The next write will say what is wrong with the disk.
    }
  }

  /** The file of the same kind that `withdraw` moves this one to. */
  get withdrawn(): StateFile<State> {
    return new StateFile(this.path.replace(/(\.json)?$/, ".stale"), this.version, this.log, this.options);
  }

  /** Keeps an outdated file from being read as current, which needs no room on the disk. Returns whether it did. */
  withdraw(): boolean {
    const ways = [
      () => (Deno.renameSync(this.path, this.withdrawn.path), syncToDisk(folderOf(this.path))),
      () => (Deno.truncateSync(this.path), syncToDisk(this.path)),
    ];
    return ways.some((way) => {
      try {
        return (way(), true);
      } catch (error) {
        return error instanceof Deno.errors.NotFound;
      }
    });
  }

  /** Returns whether it is gone. */
  remove(): boolean {
    try {
      return (removeIfThere(this.path), true);
    } catch {
      return false;
    }
  }

  /** Returns whether the state is on disk. */
  write(state: State): boolean {
    try {
      Deno.mkdirSync(folderOf(this.path), { recursive: true });
      writeAtomically(this.path, `${JSON.stringify({ version: this.version, ...state })}\n`, 0o600);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.log(`${this.path} cannot be written: ${fileProblem(error)}.`);
      this.#failing = true;
    }
    return !this.#failing;
  }
}
