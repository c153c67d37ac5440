import type { DeviceInfo } from "../../model/device.ts";
import type { Reading } from "../../model/reading.ts";
import { TransportError } from "../../transport/byte_stream.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import { InputError, messageOf, Refusal } from "../../util/errors.ts";
import { takingTurns } from "../../util/in_turn.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { SqliteStore } from "../sqlite/sqlite_store.ts";
import type { EnergyTotals, StoreOptions, StoreStatus, Summary, Window } from "../store.ts";
import { VictoriaClient } from "./client.ts";
import { Mover, PACE, type Pace } from "./mover.ts";
import { ReadThrough } from "./read_through.ts";

const IDLE = 1000;
const RETRY_AFTER = 5000;
const FETCH_PATIENCE = 5000;
const CLOSE_PATIENCE = 3000;

/**
 * A Store whose seconds are in VictoriaMetrics. Its file takes every write first, and keeps the last day, the summaries
 * and the energy totals; all of it can be had again from there.
 */
export class VictoriaStore extends SqliteStore {
  #stop = new AbortController();
  #hangUp = new AbortController();
  #exclusively = takingTurns();
  #mover: Mover;
  #through: ReadThrough;
  #moving?: Promise<void>;
  #problem?: { since: number; reason: string };

  /** `inLane` bounds how many sites talk to VictoriaMetrics at once. */
  constructor(
    path: string,
    clock: Clock,
    { victoria, journalValues, timezone }: StoreOptions,
    private inLane: <T>(work: () => Promise<T>) => Promise<T> = (work) => work(),
    pace: Pace = PACE,
  ) {
    super(path, clock, { journalValues, timezone });
    const client = new VictoriaClient(victoria!, victoria!.site, this.#hangUp.signal);
    const changing = <T>(work: (file: HistoryFile) => T) =>
      this.change(({ file }) => {
        if (file.notes.damage?.recovering) throw new InputError("The history file is being recovered.");
        return work(file);
      });
    this.#mover = new Mover(changing, this.#exclusively, client, clock, pace);
    this.#through = new ReadThrough((work) => this.query(work), client);
  }

  override async open(): Promise<void> {
    await super.open();
    await this.change(({ file }) => this.#mover.load(file)).catch(() => {});
    this.#moving = this.#keepMoving();
  }

  /** Dropping a value that has not moved would lose it. VictoriaMetrics has a retention of its own. */
  override retain(): Promise<void> {
    return Promise.resolve();
  }

  override devices(): Promise<DeviceInfo[]> {
    return this.#whole(() => super.devices());
  }

  override latest(now: number): Promise<Reading[]> {
    return this.#whole(() => super.latest(now));
  }

  override read(metrics: string[], from: number, to: number, unconverted = false): Promise<Window> {
    return this.#whole(() => this.#exclusively(() => this.#through.read(metrics, from, to, unconverted)));
  }

  override summarize(metric: string, edges: number[]): Promise<Summary> {
    return this.#whole(() => this.#exclusively(() => this.#through.summarize(metric, edges)));
  }

  override count(metric: string, edges: number[]): Promise<number[]> {
    return this.#whole(() => super.count(metric, edges));
  }

  override energy(edges: number[]): Promise<EnergyTotals[]> {
    return this.#whole(() => super.energy(edges));
  }

  /** Its values would move as they came, and could not be taken back if it were cancelled. */
  override beginImport(): Promise<number> {
    return Promise.reject(new Refusal('With VictoriaMetrics, stop Skerry and use "skerry import".'));
  }

  override status(): StoreStatus {
    return { ...super.status(), moving: { problem: this.#problem, refusedHours: this.#mover.refused } };
  }

  /** What cannot be sent in a moment is sent at the next start. */
  override async close(): Promise<void> {
    this.#stop.abort();
    const cancel = this.clock.after(CLOSE_PATIENCE, () => this.#hangUp.abort());
    await this.#moving;
    await this.#mover.step(true).catch(() => {});
    cancel();
    this.#hangUp.abort();
    await super.close();
  }

  protected override willWrite(file: HistoryFile, readings: Reading[]): void {
    this.#mover.willWrite(file, readings);
  }

  /** Half a history would give totals that look whole. */
  async #whole<T>(query: () => Promise<T>): Promise<T> {
    for (let waited = 0; this.status().victoria?.fetchFrom !== undefined; waited += 50) {
      if (waited > FETCH_PATIENCE || this.#problem) {
        throw new Refusal(
          "This site's earlier history is still to be fetched from VictoriaMetrics. Try again in a while.",
        );
      }
      await sleep(this.clock, 50);
    }
    return await query();
  }

  async #keepMoving(): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      let pause = RETRY_AFTER;
      try {
        pause = await this.inLane(async () => !signal.aborted && await this.#mover.step()) ? 0 : IDLE;
        this.#problem = undefined;
      } catch (error) {
        // The file's own troubles are in its status already.
        if (error instanceof TransportError || !(super.status().failure || super.status().damage?.recovering)) {
          this.#problem = { since: this.#problem?.since ?? this.clock.now(), reason: messageOf(error) };
        }
      }
      await sleep(this.clock, pause, signal);
    }
  }
}
