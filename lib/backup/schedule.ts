import type { BackupConfig } from "./config.ts";
import { type CodedNotice, warningIf } from "../model/health.ts";
import { type Clock, every } from "../util/clock.ts";
import { HOUR, MINUTE } from "../util/duration.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { scheduleTime } from "../util/time_of_day.ts";
import { startWorker } from "../util/worker.ts";
import type { BackupOrder } from "./backup_worker.ts";
import type { BackupSources } from "./create_backup.ts";
import { scheduledName } from "./names.ts";

const RETRY_AFTER = HOUR;
const NO_FOLDER = "The backup folder is not there. Plug in or mount its disk, or create it.";

const isThere = (path: string) => Deno.stat(path).then(() => true, () => false);

/** Makes one backup a day. A site that was off at the set time catches up a minute after it starts. */
export class BackupSchedule implements Disposable {
  #doneFor?: string;
  #notBefore = 0;
  #problem?: string;
  #worker?: Worker;
  #faults: FaultLog;
  #stop: () => void;

  constructor(
    private sources: BackupSources,
    private config: BackupConfig,
    private timezone: string,
    private clock: Clock,
    private log: Log,
  ) {
    this.#faults = new FaultLog("backup", log, clock);
    this.#stop = every(clock, MINUTE, () => this.runIfDue());
    // Told at once, while the owner who has just set it is still looking.
    isThere(config.folder).then((is) => is || (this.#problem ??= NO_FOLDER));
  }

  notices(): CodedNotice[] {
    return warningIf("backup.failing", this.#problem);
  }

  async runIfDue(): Promise<void> {
    const now = this.clock.now();
    const today = scheduleTime(now, this.timezone);
    const date = today.date.subtract({ days: Number(today.minute < this.config.at) }).toString();
    if (date === this.#doneFor || this.clock.monotonic() < this.#notBefore) return;
    this.#notBefore = Infinity;
    this.#problem = await this.#backUp(date, now);
    this.#notBefore = this.#problem ? this.clock.monotonic() + RETRY_AFTER : 0;
    if (this.#problem) return this.#faults.failed(this.#problem);
    this.#doneFor = date;
    this.#faults.recovered();
  }

  /** Resolves to what went wrong, if anything. */
  async #backUp(date: string, now: number): Promise<string | undefined> {
    // It is not created: with the stick unplugged, that would put the backups on the card that they are to outlive.
    if (!await isThere(this.config.folder)) return NO_FOLDER;
    const target = `${this.config.folder}/${scheduledName(date)}`;
    if (await isThere(target)) return undefined;
    const worker = this.#worker = startWorker("backup_worker", import.meta.url);
    worker.postMessage({ sources: this.sources, config: this.config, date, now } satisfies BackupOrder);
    const problem = await new Promise<string | undefined>((resolve) => worker.onmessage = ({ data }) => resolve(data));
    worker.terminate();
    if (!problem) this.log(`Backed up to ${target}`);
    return problem;
  }

  [Symbol.dispose](): void {
    this.#stop();
    this.#worker?.terminate();
  }
}
