// Takes one file at a time from its upload into history. The work goes on whether or not anyone is watching.
import { readingOptions } from "../../csv/options.ts";
import {
  applyImport,
  makeScratch,
  type PreparedImport,
  prepareImport,
  removeScratch,
  takeBackImport,
  type Watch,
} from "../../import/mod.ts";
import {
  type CurrentImport,
  hasEnded,
  type ImportChoices,
  type ImportJob,
  type ImportState,
  isAtWork,
  type SiteImports,
} from "../../model/import_job.ts";
import { EMPTY_STORE } from "../../sites/empty_store.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import type { Site } from "../../sites/site.ts";
import { historyPath, remoteHistoryPath } from "../../store/data_folder.ts";
import { every } from "../../util/clock.ts";
import { DAY, SECOND } from "../../util/duration.ts";
import { fileProblem, InputError, messageOf, quoted, Refusal, StatusError } from "../../util/errors.ts";
import { freeBytes } from "../../util/files.ts";
import { receive, RESERVE_BYTES, roomFor, tooLarge, type Upload } from "./receive.ts";

const MAX_NAME_LENGTH = 200;
const CANCELLED = new StatusError(409, "The import was cancelled.");
const DISK_FULL = new Refusal("The disk has less than 256 MiB left, so nothing was imported. Free some space first.");

interface Job {
  shown: ImportJob;
  site: Site;
  history: string;
  /** Where the upload lies. */
  folder?: string;
  prepared?: PreparedImport;
  stop: AbortController;
  /** The work under way. It never rejects. */
  working?: Promise<unknown>;
  stopWaiting?(): void;
}

export class Importer {
  #job?: Job;
  #isStopped = false;

  constructor(
    private host: Pick<ProcessHost, "clock" | "log" | "dataFolder" | "sites" | "environment">,
    private free = () => freeBytes(host.dataFolder),
  ) {}

  async current(): Promise<CurrentImport> {
    const maxBytes = roomFor(await this.free());
    return { ...this.#job && { current: { ...this.#job.shown } }, maxBytes };
  }

  async list({ store, timezone }: Site): Promise<SiteImports> {
    const devices = (await store.devices()).map(({ id, name, quantities }) => ({
      id,
      name,
      units: Object.fromEntries(Object.entries(quantities).map(([quantity, { unit = "" }]) => [quantity, unit])),
    }));
    return { imports: await store.imports(), timezone, devices };
  }

  /** Resolves once the file is on disk, and is being read. */
  async upload(site: Site, upload: Upload, name = "", options: ImportChoices = {}): Promise<void> {
    readingOptions(options);
    if (this.host.environment.victoria && site !== this.host.sites?.own) {
      throw new StatusError(409, 'With VictoriaMetrics, stop Skerry and use "skerry import".');
    }
    if (site.store === EMPTY_STORE) {
      throw new StatusError(409, "That site has not connected to this display yet. Import once it has.");
    }
    const maxBytes = roomFor(await this.free());
    if (upload.bytes > maxBytes) throw tooLarge(maxBytes);
    const job = this.#begin(site, plainName(name), "uploading");
    job.shown.options = options;
    await this.#work(job, "uploading", (watch) => {
      job.folder = makeScratch(job.history);
      return receive(upload, uploadPath(job), { ...watch, clock: this.host.clock });
    }, () => this.#read(job, options));
  }

  readAgain(options: ImportChoices, revision?: string): void {
    readingOptions(options);
    const job = this.#expect(revision, "ready", "refused");
    job.shown.revision = crypto.randomUUID();
    this.#read(job, options);
  }

  confirm(who: string, revision?: string): void {
    const job = this.#expect(revision, "ready");
    const { shown, site, history, folder, prepared } = job;
    delete shown.report;
    this.#work(job, "importing", (watch) => {
      removeScratch(history, folder!);
      return applyImport(site.store, prepared!, watch);
    }, (report) => {
      this.#end(job, "done", { report });
      this.host.log(`${quoted(shown.name)} was imported into ${site.id} by ${who}: ${report.values} values.`);
    });
  }

  /** What has gone into history leaves it in the background. An import that is done by now stays. */
  async cancel(revision?: string): Promise<void> {
    if (!this.#job) return;
    const job = this.#expect(revision);
    const { state } = job.shown;
    if (state === "taking_back") throw new StatusError(409, "Taking an import back cannot be stopped halfway.");
    if (state === "done" || state === "taken_back") return;
    if (!isAtWork(state)) return this.#end(job, "cancelled");
    Object.assign(job.shown, { state: "cancelling", share: 0 });
    job.stop.abort(CANCELLED);
    if (state === "uploading" || state === "reading") await job.working;
  }

  /** `time` is the import's as it was listed, since an id is used again once its import has been taken back. */
  async takeBack(site: Site, id: string, who: string, time?: number): Promise<void> {
    const past = (await site.store.imports()).find((past) => `${past.id}` === id && past.time === (time ?? past.time));
    if (!past) throw new StatusError(404, "History has no such import. It may have been taken back already.");
    const job = this.#begin(site, past.name, "taking_back");
    await site.store.beginTakingBack(past.id).catch((error) => {
      this.#job = undefined;
      throw error;
    });
    this.host.log(`The import of ${quoted(past.name)} into ${site.id} was taken back by ${who}.`);
    const step = ({ onProgress }: Watch) => takeBackImport(site.store, past.id, onProgress);
    this.#work(job, "taking_back", step, () => this.#end(job, "taken_back"));
  }

  /** It does not wait for history, which takes a cut-off import back by itself at the next start. */
  stop(): void {
    this.#isStopped = true;
    if (!this.#job) return;
    this.#job.stop.abort(new Refusal("Skerry is stopping, so nothing was imported."));
    this.#clean(this.#job);
  }

  #begin(site: Site, name: string, state: ImportState): Job {
    if (this.#isStopped) throw new Refusal("Skerry is stopping. Try again when it is back.");
    if (this.#job && !hasEnded(this.#job.shown.state)) {
      throw new StatusError(409, `Skerry is busy with ${quoted(this.#job.shown.name)}. Finish or cancel that first.`);
    }
    this.#job?.stopWaiting?.();
    const { dataFolder, sites } = this.host;
    return this.#job = {
      shown: { revision: crypto.randomUUID(), site: site.id, name, state, share: 0, options: {} },
      site,
      history: site === sites?.own ? historyPath(dataFolder) : remoteHistoryPath(dataFolder, site.id),
      stop: new AbortController(),
    };
  }

  #expect(revision: string | undefined, ...states: ImportState[]): Job {
    const job = this.#job;
    if (!job) throw new StatusError(409, "No import is under way. Send the file again.");
    const { state, revision: present } = job.shown;
    if (revision !== undefined && revision !== present) {
      throw new StatusError(409, "The import has been changed from another page meanwhile. Look at it again.");
    }
    if (!states.length || states.includes(state)) return job;
    const why = isAtWork(state) ? "is still at work" : hasEnded(state) ? "has ended" : "has no report yet";
    throw new StatusError(409, `The import ${why}, so that cannot be done now.`);
  }

  #read(job: Job, options: ImportChoices): void {
    const { shown, site, history } = job;
    Object.assign(shown, { options, report: undefined, problem: undefined });
    const file = {
      path: uploadPath(job),
      name: shown.name,
      reading: readingOptions(options),
      overwrite: options.overwrite,
      timezone: site.timezone,
      now: this.host.clock.now(),
    };
    this.#work(job, "reading", async (watch) => {
      job.prepared?.discard();
      job.prepared = undefined;
      job.prepared = await prepareImport(history, file, watch);
      return job.prepared.report;
    }, (report) => this.#wait(job, "ready", { report, goodOptions: options }));
  }

  /** Runs one stage. Only the failure of an upload is for the caller: any other is left in the job, for whoever asks. */
  #work<T>(
    job: Job,
    state: ImportState,
    stage: (watch: Required<Watch>) => Promise<T>,
    then: (result: T) => void,
  ): Promise<void> {
    const { shown, stop } = job;
    job.stopWaiting?.();
    Object.assign(shown, { state, share: 0 });
    const checkRoom = async () => await this.free() < RESERVE_BYTES && stop.abort(DISK_FULL);
    const stopChecking = every(this.host.clock, SECOND, () => void checkRoom().catch(() => {}));
    const run = async () => {
      try {
        const result = await stage({ signal: stop.signal, onProgress: (share) => shown.share = share });
        // History is changed for good by the last step, even if a cancel came during it.
        if (state === "uploading" || state === "reading") stop.signal.throwIfAborted();
        then(result);
      } catch (error) {
        const isTold = [InputError, Refusal, StatusError].some((kind) => error instanceof kind);
        const problem = isTold ? messageOf(error) : `The import failed: ${fileProblem(error)}.`;
        if (stop.signal.reason === CANCELLED) this.#end(job, "cancelled");
        else if (state === "reading" && !stop.signal.aborted) this.#wait(job, "refused", { problem });
        else this.#end(job, "failed", { problem });
        if (state === "uploading") throw isTold ? error : new Refusal(problem);
      } finally {
        stopChecking();
      }
    };
    const running = run();
    job.working = running.catch(() => {});
    return running;
  }

  #wait(job: Job, state: ImportState, news: Partial<ImportJob>): void {
    Object.assign(job.shown, { state, share: 1, ...news });
    const problem = "The file was not confirmed within a day, so nothing was imported.";
    job.stopWaiting = this.host.clock.after(DAY, () => this.#end(job, "failed", { problem }));
  }

  #end(job: Job, state: ImportState, news?: Partial<ImportJob>): void {
    Object.assign(job.shown, { state, share: 1, report: undefined, problem: undefined, ...news });
    this.#clean(job);
    if (!this.#isStopped) job.stopWaiting = this.host.clock.after(DAY, () => this.#job = undefined);
  }

  #clean(job: Job): void {
    const { history, folder, prepared, stopWaiting } = job;
    job.folder = job.prepared = undefined;
    stopWaiting?.();
    try {
      prepared?.discard();
      if (folder) removeScratch(history, folder);
    } catch (error) {
      this.host.log(`An import's files stay until the next start: ${fileProblem(error)}.`);
    }
  }
}

/** The sender's name for a file is never part of a path. */
const uploadPath = ({ folder }: Job) => `${folder}/upload`;

function plainName(name: string): string {
  const characters = [...name.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, " ").trim()];
  return characters.slice(0, MAX_NAME_LENGTH).join("") || "upload";
}
