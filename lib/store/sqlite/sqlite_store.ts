import type { DeviceInfo } from "../../model/device.ts";
import type { ImportStep, PastImport } from "../../model/imports.ts";
import type { Reading } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { fileProblem, InputError, Refusal } from "../../util/errors.ts";
import { exists, folderOf, removeIfThere } from "../../util/files.ts";
import { takingTurns } from "../../util/in_turn.ts";
import { importScratchPath } from "../data_folder.ts";
import { listImports } from "../imports/entries.ts";
import type { RunningImport } from "../imports/running_import.ts";
import type { EnergyTotals, SiteLabel, Store, StoreOptions, StoreStatus, Summary, Window } from "../store.ts";
import { ClockStretch } from "./clock_stretch.ts";
import { finish, HistoryFile } from "./history_file.ts";
import { hoursHeld } from "./hours_held.ts";
import { PROBE_KEY } from "./keys.ts";
import { isDamage } from "./records.ts";
import { setAside } from "./salvage.ts";
import { Upkeep } from "./upkeep.ts";

/** A file up to this size is checked whole when it opens. In a larger one, damage is found when it is read. */
const VERIFIED_BYTES = 4 * 2 ** 20;
/** How long a query waits for a recovery before it is turned away. */
const RECOVERY_PATIENCE = 3000;

/** How many steps of booking afresh the energy queries of one run wait for, in all. */
const HURRIED_STEPS = 20;
const IDLE_RETRY = 15_000;

interface Open {
  file: HistoryFile;
  upkeep: Upkeep;
  inode: number | null;
}

/** A Store in one SQLite file. It outlives a full, read-only or damaged disk, and says what is wrong in `status`. */
export class SqliteStore implements Store {
  #open?: Open;
  #stretch: ClockStretch;
  #failure?: StoreStatus["failure"];
  #lastWrite = 0;
  #hurriedSteps = HURRIED_STEPS;
  /** Calls may await, so they take turns: none sees the file swapped under it. */
  #inTurn = takingTurns();

  constructor(private path: string, protected clock: Clock, private options: StoreOptions = {}) {
    this.#stretch = new ClockStretch(clock);
  }

  /** Opens the file now. Rejects only if it must never be written: it is someone else's, or from a newer Skerry. */
  async open(): Promise<void> {
    await this.change(async ({ upkeep }) => {
      removeIfThere(importScratchPath(this.path));
      // So that no query sees a small import that was cut off. A large one goes in the background.
      const deadline = this.clock.monotonic() + RECOVERY_PATIENCE;
      while (this.clock.monotonic() < deadline && await upkeep.clearImport());
    }).catch((error: Error) => {
      if (error.cause instanceof Refusal) throw error.cause;
    });
  }

  describe(devices: DeviceInfo[], limited = false): Promise<void> {
    return this.change(({ file }) => file.describe(devices, limited, this.clock.now()));
  }

  describeSite(site: SiteLabel): Promise<void> {
    return this.change(({ file }) => {
      file.note({ site });
      file.setTimezone();
    });
  }

  write(readings: Reading[], ownClock = false): Promise<void> {
    return this.change(async ({ file, upkeep }) => {
      this.#lastWrite = this.clock.monotonic();
      while (upkeep.behind && await upkeep.step());
      if (ownClock) this.#stretch.stamped(file.journal.nextKey);
      this.willWrite(file, readings);
      file.write(readings, ownClock);
      this.#failure = undefined;
    });
  }

  retain({ keep, minFree, timezone }: Parameters<Store["retain"]>[0]): Promise<void> {
    return this.#inTurn(() => {
      Object.assign(this.options, { keep, minFree, timezone });
      // It reaches the disk with the next write, so that a full one fails no reload.
      if (timezone && !this.#open?.file.notes.site) this.#open?.file.catalog.setTimezone(timezone);
    });
  }

  clockStepped(shift: number): Promise<void> {
    return this.change(({ file }) => this.#stretch.stepped(file, shift));
  }

  /** Does one short step of sealing, pruning or recovery. Resolves to false when nothing more is due. */
  upkeep(): Promise<boolean> {
    return this.change(({ file, upkeep }) => {
      // With nobody writing, nothing else would show that the disk has recovered.
      if (this.#failure && this.clock.monotonic() - this.#lastWrite > IDLE_RETRY) {
        this.#lastWrite = this.clock.monotonic();
        file.records.put(PROBE_KEY, new Uint8Array(2000));
        file.records.delete(PROBE_KEY);
        this.#failure = undefined;
      }
      return upkeep.step();
    }).catch(() => false);
  }

  devices(): Promise<DeviceInfo[]> {
    return this.query((file) => file.catalog.list());
  }

  latest(now: number): Promise<Reading[]> {
    return this.query((file) => file.latest(now));
  }

  read(metrics: string[], from: number, to: number, unconverted = false): Promise<Window> {
    return this.query((file) => file.read(metrics, from, to, unconverted));
  }

  summarize(metric: string, edges: number[]): Promise<Summary> {
    return this.query((file) => file.summarize(metric, edges));
  }

  count(metric: string, edges: number[]): Promise<number[]> {
    return this.query((file) => file.count(metric, edges));
  }

  hoursHeld(from: number, to: number): Promise<Map<string, number[]>> {
    return this.query((file) => hoursHeld(file, from, to));
  }

  async energy(edges: number[]): Promise<EnergyTotals[]> {
    // So that a short history shows no total by outdated rules. A long one is put right in the background.
    while (this.#hurriedSteps > 0 && this.#open?.file.catalog.wronglyBooked()) {
      this.#hurriedSteps--;
      await this.upkeep();
    }
    return await this.query((file) => file.energy(edges));
  }

  imports(): Promise<PastImport[]> {
    return this.query(listImports);
  }

  beginImport(stagedPath: string): Promise<number> {
    return this.#importing((running) => running.begin(stagedPath, this.clock.now()));
  }

  beginTakingBack(id: number): Promise<void> {
    return this.#importing((running) => running.takeBack(id));
  }

  stepImport(id: number): Promise<ImportStep> {
    return this.#importing((running) => running.step(id));
  }

  status(): StoreStatus {
    const { damage, ...notes } = this.#open?.file.notes ?? {};
    const kept = damage && exists(`${folderOf(this.path)}/${damage.file}`);
    return { ...notes, ...(kept && { damage }), ...(this.#failure && { failure: this.#failure }) };
  }

  /** Seals the journal first, so that a stopped site's file is at its smallest. If that fails, the journal is still there. */
  async close(): Promise<void> {
    if (this.#open && !this.#open.file.notes.damage?.recovering) {
      await this.change(({ file }) => finish(file.seal())).catch(() => {});
    }
    await this.#inTurn(() => this.#close());
  }

  /** Called in the turn of each write, before it. */
  protected willWrite(_file: HistoryFile, _readings: Reading[]): void {}

  protected change<T>(work: (open: Open) => T | Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      try {
        return await this.#survivingDamage(() => work(this.#writable()));
      } catch (error) {
        if (error instanceof InputError) throw error;
        // A file that SQLite found read-only stays so until it is opened again.
        if (/readonly/.test(String(error))) this.#close();
        const reason = diskProblem(error);
        this.#failure = { since: this.#failure?.since ?? this.clock.now(), reason };
        throw new Refusal(`History is not being saved: ${reason}.`, { cause: error });
      }
    });
  }

  protected query<T>(work: (file: HistoryFile) => T): Promise<T> {
    return this.#inTurn(async () => {
      try {
        return await this.#survivingDamage(async () => {
          if (!this.#open) {
            using snapshot = new HistoryFile(this.path, "snapshot");
            return work(snapshot);
          }
          const { file, upkeep } = this.#open;
          const deadline = this.clock.monotonic() + RECOVERY_PATIENCE;
          // Half a history would give totals that look whole.
          while (file.notes.damage?.recovering) {
            const waited = this.clock.monotonic() > deadline || this.clock.now() > file.notes.damage.time + 10_000;
            if (waited) throw new Refusal("History is being recovered from a damaged file. Try again in a while.");
            await upkeep.step();
          }
          return work(file);
        });
      } catch (error) {
        throw error instanceof Refusal ? error : new Refusal(`History cannot be read: ${diskProblem(error)}.`);
      }
    });
  }

  #importing<T>(work: (running: RunningImport) => T): Promise<T> {
    return this.change(async ({ file, upkeep }) => {
      if (file.notes.damage?.recovering) {
        throw new InputError("History is being recovered from a damaged file. Try again in a while.");
      }
      return work(await upkeep.runningImport());
    });
  }

  async #survivingDamage<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!isDamage(error)) throw error;
      const damaged = this.#open?.file;
      this.#open?.upkeep.stop();
      this.#open = undefined;
      this.#stretch.sealing();
      this.#adopt(setAside(this.path, this.clock.now(), damaged));
      return await work();
    }
  }

  #writable(): Open {
    // Writes to a file that was deleted or unmounted would succeed, and be gone.
    if (this.#open && (!exists(this.path) || Deno.statSync(this.path).ino !== this.#open.inode)) this.#close();
    if (this.#open) return this.#open;
    Deno.mkdirSync(folderOf(this.path), { recursive: true });
    const file = new HistoryFile(this.path);
    try {
      if (file.records.size() <= VERIFIED_BYTES) file.records.verify();
      file.setTimezone(this.options.timezone);
    } catch (error) {
      file.close();
      throw error;
    }
    return this.#adopt(file);
  }

  #adopt(file: HistoryFile): Open {
    this.#failure = undefined;
    const upkeep = new Upkeep(file, this.#stretch, this.options, this.clock);
    return this.#open = { file, upkeep, inode: Deno.statSync(this.path).ino };
  }

  #close(): void {
    this.#open?.upkeep.stop();
    this.#open?.file.close();
    this.#open = undefined;
  }
}

function diskProblem(error: unknown): string {
  const text = String(error);
  if (/disk is full|No space left|quota/i.test(text)) return "the disk is full";
  if (/readonly|Read-only/.test(text)) return "the data folder is read-only";
  if (/unable to open/.test(text)) return "the data folder cannot be written to";
  if (/disk I\/O/.test(text)) return "the disk reports an error, and may be full or failing";
  return error instanceof Refusal ? "the history file is not one that this version can use" : fileProblem(error);
}
