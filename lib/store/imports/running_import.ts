import type { ImportReport, ImportStep } from "../../model/imports.ts";
import { InputError } from "../../util/errors.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { arrive, beginImport } from "./arrive.ts";
import { readEntries, unfinishedEntry } from "./entries.ts";
import { StagedFile } from "./staged_file.ts";
import { beginTakingBack, takeBackStep } from "./take_back.ts";

/** Takes back what a power cut has left of an import, in a history that nothing else is using. */
export function clearUnfinished(file: HistoryFile): void {
  const entry = unfinishedEntry(file.records);
  while (entry && takeBackStep(file, entry) < 1);
}

/** The import that is arriving in an open history file, or leaving it. Whoever steps it may write and query between. */
export class RunningImport {
  #arriving?: { id: number; staged: StagedFile; job: Generator<number, ImportReport> };

  /** `willSeal` is told before the journal is sealed out of turn. */
  constructor(private file: HistoryFile, private willSeal: () => void = () => {}) {}

  get arriving(): number | undefined {
    return this.#arriving?.id;
  }

  begin(stagedPath: string, now: number): number {
    const staged = new StagedFile(stagedPath);
    try {
      const entry = beginImport(this.file, staged.manifest, now);
      if (staged.manifest.overwrite) this.willSeal();
      this.#arriving = { id: entry.id, staged, job: arrive(this.file, staged, entry) };
      return entry.id;
    } catch (error) {
      staged[Symbol.dispose]();
      throw error;
    }
  }

  takeBack(id: number): void {
    if (this.arriving === id) this.stop();
    beginTakingBack(this.file, id);
  }

  /** An import that is neither done nor arriving here was cut off, and its steps take it back. */
  step(id: number): ImportStep {
    if (this.#arriving?.id !== id) {
      const entry = readEntries(this.file.records).find((entry) => entry.id === id);
      if (entry?.state === "done") throw new InputError(`Import ${id} is done.`);
      const share = entry ? takeBackStep(this.file, entry) : 1;
      return { share, done: share === 1 };
    }
    try {
      const { done, value } = this.#arriving.job.next();
      if (!done) return { share: value, done: false };
      this.stop();
      return { share: 1, done, report: value };
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  stop(): void {
    this.#arriving?.staged[Symbol.dispose]();
    this.#arriving = undefined;
  }
}
