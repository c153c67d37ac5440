// VictoriaMetrics answers a write before it is on disk, and drops what it will not keep without a word. So a value
// stays in the history file until it has been read back from there, long after it was sent.
import type { Reading } from "../../model/reading.ts";
import type { Clock } from "../../util/clock.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../util/duration.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { HOUR_SECONDS, hourOf, indexOf } from "../sqlite/keys.ts";
import type { VictoriaClient } from "./client.ts";
import { blocksIn, dropBlocks, isMoved, oldestHour } from "./old_blocks.ts";
import type { WithFile } from "./read_through.ts";
import { aboutIn, aboutLines } from "./series_format.ts";
import { joined, type Stretch, sync } from "./sync.ts";
import { TRIES, type Unsent, UnsentHours } from "./unsent.ts";

export const PACE = {
  /** The newest recorded hours stay in the file, so that dashboards never wait for VictoriaMetrics. */
  keepHours: 26,
  /** From sending to reading back. A new series takes some seconds to show. */
  checkAfter: 15 * SECOND,
  /** From sending to trusting that it is on VictoriaMetrics's disk, which by default takes 5 s. */
  settle: 5 * MINUTE,
};
export type Pace = typeof PACE & {
  /** From a refusal to the next try. An hour, unless given. */
  retryAfter?: number;
};

/** No site has history from before 2000. */
const FIRST_HOUR = Date.UTC(2000, 0, 1) / HOUR;

const wholeHour = (hour: number): Stretch => ({ from: hour * HOUR_SECONDS, to: (hour + 1) * HOUR_SECONDS });

/** Moves one site's seconds from its file to VictoriaMetrics, a step at a time. */
export class Mover {
  #unsent = new UnsentHours();
  #sentAt = new Map<number, number>();
  #started: number;
  #about = { text: "", at: 0 };
  #toFetch?: number[];
  #nextMove = 0;
  #loaded = false;

  /** `exclusively` runs work while no query is under way. */
  constructor(
    private withFile: WithFile,
    private exclusively: <T>(work: () => Promise<T>) => Promise<T>,
    private client: VictoriaClient,
    private clock: Clock,
    private pace: Pace,
  ) {
    this.#started = clock.monotonic();
  }

  /** How many hours have values that VictoriaMetrics has not kept, however often they were sent. */
  get refused(): number {
    return this.#unsent.refused;
  }

  /** Takes up where the last run left off. An empty file may be for a site that another display has had. */
  load(file: HistoryFile): void {
    if (this.#loaded) return;
    if (!file.notes.victoria) {
      file.note({ victoria: { unsentFrom: 0, ...!file.catalog.metrics.length && { fetchFrom: FIRST_HOUR } } });
    }
    for (const hour of [...blocksIn(file).flat(), ...file.journal.head.keys()].map(indexOf)) {
      if (hour >= file.notes.victoria!.unsentFrom) {
        this.#unsent.add({ ...wholeHour(hour), due: 0, tries: 0, late: isMoved(file, hour) });
      }
    }
    this.#loaded = true;
  }

  /** To be called in the same turn as the write. */
  willWrite(file: HistoryFile, readings: Reading[]): void {
    this.load(file);
    const stretches = new Map<number, Stretch>();
    for (const { time } of readings) {
      const from = Math.floor(time / 1000);
      stretches.set(hourOf(from), joined(stretches.get(hourOf(from)), { from, to: from + 1 }));
    }
    for (const [hour, stretch] of stretches) {
      if (hour < (file.notes.victoria?.unsentFrom ?? Infinity)) this.#note(file, { unsentFrom: hour });
      this.#unsent.add({
        ...stretch,
        due: 0,
        tries: 0,
        late: [hour - 1, hour, hour + 1].some((near) => isMoved(file, near)),
      });
    }
  }

  /** Resolves to false when nothing is due. With `hurried`, all that is unsent is due once, and nothing else is. */
  async step(hurried = false): Promise<boolean> {
    const fetchFrom = await this.withFile((file) => (this.load(file), file.notes.victoria?.fetchFrom));
    if (fetchFrom !== undefined && !this.#toFetch) return await this.#findEarlier(fetchFrom);
    await this.#describe();
    const hours = this.#unsent.dueBy(hurried ? Infinity : this.clock.monotonic());
    for (const hour of hurried ? hours : hours.slice(0, 1)) await this.#send(hour);
    if (hurried) return false;
    const fetched = fetchFrom !== undefined && await this.#fetchNext();
    return await this.#moveOldest() || fetched || hours.length > 0;
  }

  #note(file: HistoryFile, changes: NonNullable<Partial<HistoryFile["notes"]["victoria"]>>): void {
    file.note({ victoria: { unsentFrom: 0, ...file.notes.victoria, ...changes } });
  }

  async #send(hour: number): Promise<void> {
    const unsent = this.#unsent.get(hour)!;
    this.#unsent.delete(hour);
    try {
      for (const near of unsent.late ? [hour - 1, hour, hour + 1] : []) {
        if (await this.withFile((file) => isMoved(file, near))) await this.#sync(wholeHour(near), true);
      }
      // A late one may have been sent just now, and would not show yet.
      if (!this.#unsent.get(hour)?.due) await this.#sync(unsent, false, unsent);
      else this.#unsent.add({ ...unsent, late: false });
    } catch (error) {
      this.#unsent.add(unsent);
      throw error;
    }
    await this.withFile((file) => {
      const unsentFrom = this.#unsent.keys().reduce((a, b) => Math.min(a, b), hourOf(this.clock.now() / 1000));
      if (unsentFrom !== file.notes.victoria?.unsentFrom) this.#note(file, { unsentFrom });
    });
  }

  /** What is sent is checked later. */
  async #sync(stretch: Stretch, pull: boolean, before?: Unsent): Promise<void> {
    const sent = await sync(this.withFile, this.client, stretch, pull);
    if (!sent) return;
    const tries = before?.due && sent.from === before.from ? before.tries + 1 : 0;
    // If it has lost values, it may have lost names too.
    if (tries) this.#about.text = "";
    const now = this.clock.monotonic();
    const { checkAfter, retryAfter = HOUR } = this.pace;
    // The hour under way must not wait for one value in it that is refused.
    const patience = tries < TRIES || sent.to * 1000 > this.clock.now() - HOUR ? checkAfter : retryAfter;
    this.#unsent.add({ ...sent, due: now + patience, tries });
    this.#sentAt.set(hourOf(sent.from), now);
  }

  /** Daily too, or VictoriaMetrics's retention would take the names before the values. */
  async #describe(): Promise<void> {
    const about = await this.withFile(({ notes, catalog }) => ({ label: notes.site, devices: catalog.list() }));
    const [text, at] = [JSON.stringify(about), this.clock.monotonic()];
    if (!about.devices.length || (text === this.#about.text && at - this.#about.at < DAY)) return;
    await this.client.send(aboutLines(this.client.site, about, this.clock.now()));
    this.#about = { text, at };
  }

  async #findEarlier(fetchFrom: number): Promise<boolean> {
    const now = hourOf(this.clock.now() / 1000);
    const lines = await this.client.about((now + 24) * HOUR_SECONDS);
    const { label, devices } = aboutIn(lines);
    // A query over time leaves out the newest half minute.
    const hours = lines.length ? [...await this.client.hours(fetchFrom, now - 2), now - 1, now, now + 1] : [];
    await this.withFile((file) => {
      const known = file.catalog.list();
      // What the source has said meanwhile is newer.
      file.describe([...devices, ...known.filter(({ kind, id, name }) => kind !== "other" || name !== id)]);
      if (label && !file.notes.site) file.note({ site: label });
    });
    this.#toFetch = hours;
    return await this.#fetchNext();
  }

  async #fetchNext(): Promise<boolean> {
    const hours = this.#toFetch!;
    if (hours.length) await this.#sync(wholeHour(hours[0]), true);
    hours.shift();
    await this.withFile((file) => this.#note(file, { fetchFrom: hours[0] }));
    this.#nextMove = 0;
    return true;
  }

  /** Drops the oldest hour that is due to go, once VictoriaMetrics has shown that it has all of it. */
  async #moveOldest(): Promise<boolean> {
    const now = this.clock.monotonic();
    const { keepHours, settle, checkAfter } = this.pace;
    // What the last run sent may be as young as this one.
    if (now < this.#nextMove || now < this.#started + settle) return false;
    for (const [hour, at] of this.#sentAt) if (now - at >= settle) this.#sentAt.delete(hour);
    const mayGo = (hour: number) => !this.#unsent.has(hour) && !this.#sentAt.has(hour);
    const old = await this.withFile((file) => oldestHour(file, keepHours, this.clock.now(), mayGo));
    if (!old) return (this.#nextMove = now + 4 * checkAfter, false);
    await this.#sync(wholeHour(old.hour), false);
    const drop = (file: HistoryFile) =>
      file.records.transaction(() => {
        if (!mayGo(old.hour)) return;
        dropBlocks(file, old);
        this.#note(file, { before: Math.max(file.notes.victoria?.before ?? 0, (old.hour + 1) * HOUR) });
      });
    await this.exclusively(() => this.withFile(drop));
    return true;
  }
}
