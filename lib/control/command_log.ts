import { type LoggedCommand, OUTCOMES } from "../model/control.ts";
import type { Clock } from "../util/clock.ts";
import { MINUTE } from "../util/duration.ts";
import { fileProblem } from "../util/errors.ts";
import { exists } from "../util/files.ts";
import { parseObject } from "../util/json.ts";
import { FaultLog, type Log } from "../util/log.ts";

const VERSION = 1;
const MAX_FILE_BYTES = 500_000;
/** Of people's commands, and as many again of controls', so that a thermostat does not push the owner's out. */
const SHOWN = 50;
const SAME_FOR = 10 * MINUTE;

export const asControl = (id: string): string => `control ${id}`;
const isAutomatic = ({ who }: LoggedCommand) => who.startsWith(asControl(""));

/** Who asked for what, and how it went: a line of JSON each, in `commands.jsonl` and the older `commands.1.jsonl`. */
export class CommandLog {
  #entries: LoggedCommand[] = [];
  #faults: FaultLog;

  constructor(private path: string, private clock: Clock, private log: Log) {
    this.#faults = new FaultLog(path, log, clock);
    for (const line of [this.#olderPath, path].flatMap(linesIn)) {
      const { version, ...entry } = parseObject(line) ?? {};
      const isWhole = typeof entry.who === "string" && typeof entry.what === "string" && Number.isFinite(entry.time) &&
        OUTCOMES.includes(entry.outcome as never);
      if (version === VERSION && isWhole) this.#keep(entry as unknown as LoggedCommand);
    }
  }

  /** Newest first. */
  list(): LoggedCommand[] {
    return this.#entries.toReversed();
  }

  add(facts: Omit<LoggedCommand, "time">): void {
    const entry = {
      time: this.clock.now(),
      ...facts,
      what: facts.what.slice(0, 300),
      detail: facts.detail?.slice(0, 300),
    };
    const last = this.#entries.findLast(({ who }) => who === entry.who);
    // A relay that cannot be reached is tried every few seconds.
    const isRepeat = last && entry.outcome !== "done" && Math.abs(entry.time - last.time) < SAME_FOR &&
      (["what", "outcome", "detail"] as const).every((key) => last[key] === entry[key]);
    if (isRepeat) return void (last.times = (last.times ?? 1) + 1);
    this.#keep(entry);
    if (!isAutomatic(entry)) {
      this.log(`${entry.who}: ${entry.what}: ${entry.outcome}${entry.detail ? `. ${entry.detail}` : ""}`);
    }
    // The line break comes first, so that a line which a power cut tore does not take the next with it.
    this.#append(`\n${JSON.stringify({ version: VERSION, ...entry })}`);
  }

  get #olderPath(): string {
    return this.path.replace(/\.jsonl$/, ".1.jsonl");
  }

  #keep(entry: LoggedCommand): void {
    this.#entries.push(entry);
    const alike = this.#entries.filter((other) => isAutomatic(other) === isAutomatic(entry));
    if (alike.length > SHOWN) this.#entries.splice(this.#entries.indexOf(alike[0]), 1);
  }

  /** At once, so that a crash cannot lose a command that was answered. It is not synced, so a power cut can. */
  #append(line: string): void {
    const { path } = this;
    try {
      if (exists(path) && Deno.statSync(path).size > MAX_FILE_BYTES) Deno.renameSync(path, this.#olderPath);
      Deno.writeTextFileSync(path, line, { append: true, mode: 0o600 });
      this.#faults.recovered();
    } catch (error) {
      this.#faults.failed(fileProblem(error));
    }
  }
}

function linesIn(path: string): string[] {
  try {
    return Deno.statSync(path).size > 4 * MAX_FILE_BYTES ? [] : Deno.readTextFileSync(path).split("\n").filter(Boolean);
  } catch {
    return [];
  }
}
