import type { Clock } from "../util/clock.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import { isObject } from "../util/json.ts";
import type { StateFile } from "../util/state_file.ts";
import type { GeneratorMemory } from "./generator.ts";
import { suspend } from "./machine.ts";

/** `for` is the type and the switch's name, and `wiring` the relay that this led to. With another, it starts disarmed. */
export type Kept = { for: string; wiring?: string; memory: GeneratorMemory };
export type ControlsFile = { saved: number; controls: Record<string, Kept> };

/** Numbers that change every second are saved this often. Anything else is saved at once. */
const SAVE_EVERY = MINUTE;
const RUNNING_FIGURES = new Set(["elapsed", "ran", "total", "exercised", "rest", "waited", "runOn"]);
const RETRY_SAVE = 10 * SECOND;

/** What the controls remember, on disk. A file that could not be kept up to date arms nothing at the next start. */
export class Memories {
  /** Also of controls that have left the config, whose hours are not to be lost to a typo. */
  readonly kept: ControlsFile["controls"];
  /** When the file that was read had been saved. */
  readonly savedTime: number;
  isSaved = true;
  /** Whether the disk holds nothing that the owner has since taken back. */
  isSafe = true;
  #written: unknown;
  #writtenAt = -Infinity;
  #hasWithdrawn = false;

  constructor(private file: StateFile<ControlsFile>, private clock: Clock) {
    const current = file.read(isWhole);
    const state = current ?? file.withdrawn.read(isWhole);
    [this.kept, this.savedTime] = [state?.controls ?? {}, state?.saved ?? 0];
    this.#hasWithdrawn = state !== current;
    const armed = Object.values(this.kept).filter(({ memory }) => memory.armed);
    // A disk that takes nothing now may have refused an emergency stop before.
    if (!armed.length || (current && file.write(current))) return;
    for (const { memory } of armed) suspend(memory, "Its state could not be saved, so a restart has disarmed it.");
  }

  /** Saves what is due, or with `everything` whatever has changed. */
  save(everything = false): void {
    const age = this.clock.monotonic() - this.#writtenAt;
    const isDue = differ(this.kept, this.#written, everything || age >= SAVE_EVERY) ||
      (!this.isSaved && (everything || age >= RETRY_SAVE));
    if (!isDue || !Object.keys(this.kept).length) return;
    [this.#written, this.#writtenAt] = [copyOf(this.kept), this.clock.monotonic()];
    this.isSaved = this.file.write({ saved: this.clock.now(), controls: this.kept });
    this.isSafe = this.isSaved || this.file.withdraw();
    if (!this.isSaved) this.#hasWithdrawn = true;
    else if (this.#hasWithdrawn) this.#hasWithdrawn = !this.file.withdrawn.remove();
  }
}

/** Lists are replaced and never changed, so they are shared. */
function copyOf(value: unknown): unknown {
  return isObject(value) ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)])) : value;
}

/** Unless `exactly`, a running figure counts only by whether it is there. */
function differ(a: unknown, b: unknown, exactly: boolean): boolean {
  if (!isObject(a) || !isObject(b)) return a !== b;
  for (const key in a) {
    if (a[key] === b[key]) continue;
    const isRunning = !exactly && RUNNING_FIGURES.has(key) && a[key] !== undefined && b[key] !== undefined;
    if (!isRunning && differ(a[key], b[key], exactly)) return true;
  }
  for (const key in b) if (b[key] !== undefined && !(key in a)) return true;
  return false;
}

function isWhole({ saved, controls }: ControlsFile): boolean {
  return Number.isFinite(saved) && Object.values(controls).every((kept) => {
    if (!isObject(kept?.memory) || !Array.isArray(kept.memory.runs ?? [])) return false;
    const { run, errand, failed, capped, rest, total, waited, runOn } = kept.memory as GeneratorMemory;
    const needed = [
      ...run ? [run.elapsed, run.ran] : [],
      ...errand ? [errand.length] : [],
      ...failed ? [failed.tries] : [],
    ];
    return [...needed, ...[rest, total, waited, runOn, capped?.runs].map((figure) => figure ?? 0)].every(
      Number.isFinite,
    );
  });
}
