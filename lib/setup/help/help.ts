// Finds and tries devices for the set-up page, and shows what is going on. No secret leaves through it.
import type { Health } from "../../model/health.ts";
import type { Edit, SetupState } from "../../model/setup.ts";
import type { LogLine, Recording, ScanAnswer, TrafficAnswer, TrialAnswer } from "../../model/setup_help.ts";
import type { ProcessHost } from "../../sites/process_host.ts";
import { endpointOf } from "../../sources/common_fields.ts";
import type { SourceConfig } from "../../sources/source_types.ts";
import { rawPath } from "../../store/data_folder.ts";
import { StatusError } from "../../util/errors.ts";
import { printable } from "../../util/log.ts";
import { type Editor, MistakesError } from "../editor.ts";
import { Censor } from "./censor.ts";
import { diagnostics } from "./diagnostics.ts";
import { whyNoPort } from "./lines.ts";
import { withoutTerminal } from "./no_terminal.ts";
import { OneAtATime } from "./one_at_a_time.ts";
import { listRecordings, readRecording } from "./recordings.ts";
import { scan } from "./scan.ts";
import { readScanRequest, type ScanBody } from "./scan_request.ts";
import { TrafficViews } from "./traffic_views.ts";
import { trial } from "./trial.ts";

export class Help {
  #scans = new OneAtATime("A scan is under way. Wait until it has ended.");
  #trials = new OneAtATime("Another device is being tried. Wait until that has ended.");
  #traffic?: TrafficViews;
  /** A secret that has left the files may still be in the log. */
  #secrets = new Set<string>();

  constructor(private host: ProcessHost, private editor: Editor) {}

  /** Throws at once for a mistake. What it returns runs the scan. */
  prepareScan(body: ScanBody): (progress: (text: string) => void, hungUp: AbortSignal) => Promise<ScanAnswer> {
    this.#requireDevices();
    const request = readScanRequest(body);
    return (progress, hungUp) => this.#scans.run(hungUp, () => scan(this.host, request, progress, hungUp));
  }

  async trial(entry: Record<string, unknown>, replaces: string | undefined, hungUp: AbortSignal): Promise<TrialAnswer> {
    this.#requireDevices();
    const sources = this.#sourcesAfter(
      replaces
        ? { op: "set", path: ["sources", replaces], value: entry }
        : { op: "add", path: ["sources"], value: entry },
    );
    const index = sources.findIndex(({ id }) => id === String(entry.id).trim());
    const refuse = (key: string, message: string) =>
      new MistakesError([{ field: index < 0 ? key : `sources[${index}].${key}`, message }]);
    if (index < 0) throw refuse("id", "Write the id out, with no variable.");
    const mistake = whyNoPort(endpointOf(sources[index]));
    if (mistake) throw refuse("connect", mistake);
    const answer = await this.#trials.run(hungUp, () => trial(this.host, sources[index], replaces, hungUp));
    const censor = this.#censor();
    // A kind is one of Skerry's own words.
    return JSON.parse(
      JSON.stringify(answer, (key, value) => typeof value === "string" && key !== "kind" ? censor.text(value) : value),
    );
  }

  log(after: number): LogLine[] {
    const lines = this.host.outside.recentLog?.after(after) ?? [];
    const censor = lines.length ? this.#censor() : undefined;
    return lines.map((line) => ({ ...line, text: printable(censor!.message(line.text)) }));
  }

  traffic(source: string, after: number): TrafficAnswer {
    this.#requireDevices();
    return (this.#traffic ??= new TrafficViews(this.host, () => this.#censor())).read(source, after);
  }

  recordings(): Recording[] {
    return listRecordings(rawPath(this.host.dataFolder), this.host.config.sources);
  }

  recording(name: string): ReadableStream<Uint8Array> {
    if (!this.recordings().some((listed) => listed.name === name)) {
      throw new StatusError(404, "There is no such recording. GET /api/v1/setup/recordings lists them.");
    }
    return readRecording(`${rawPath(this.host.dataFolder)}/${name}`, this.#censor());
  }

  diagnostics(health: Health, state: SetupState): Promise<object> {
    return diagnostics(this.host, health, state, this.#censor());
  }

  #sourcesAfter(edit: Edit): SourceConfig[] {
    try {
      return this.editor.preview([edit]).sources;
    } catch (error) {
      if (!(error instanceof MistakesError)) throw error;
      throw new MistakesError(error.mistakes.map((one) => ({ ...one, message: withoutTerminal(one.message) })));
    }
  }

  #censor(): Censor {
    const { password, secret, upstreamSecret } = this.host.environment;
    for (const one of [...this.editor.secrets(), password, secret, upstreamSecret]) if (one) this.#secrets.add(one);
    return new Censor([...this.#secrets]);
  }

  #requireDevices(): void {
    if (this.host.role !== "display") return;
    throw new StatusError(403, "A display reads no devices. Open the set-up page of the Skerry at the site itself.");
  }
}
