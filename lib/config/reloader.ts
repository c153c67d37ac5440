import { type CodedNotice, warningIf } from "../model/health.ts";
import { type Clock, sleep } from "../util/clock.ts";
import { messageOf } from "../util/errors.ts";
import { takingTurns } from "../util/in_turn.ts";
import { includedPath, mentionedIn } from "../util/included_files.ts";
import type { Log } from "../util/log.ts";
import { mayReadDevices, readsDevices } from "./device_access.ts";
import { keepLastGood } from "./last_good.ts";
import { DEFAULT_CONFIG_FILE, filesOf, type Settings } from "./load_settings.ts";
import { ConfigError } from "./mistakes.ts";
import { keepVersion } from "./versions.ts";

const LOOK_EVERY = 500;
const PROVEN_AFTER = 60_000;
const RETRY_KEEPING = 10_000;

export interface Reloading {
  /** Reads the settings again. Throws a ConfigError. */
  load(): Settings;
  /** Puts a config in force. */
  apply(config: Settings["config"]): Promise<void>;
}

export const withoutComments = (text: string): string => text.replace(/^[ \t]*#.*$/gm, "");

/** Half of a save looks like a config that has been emptied. */
export function checkNotEmptied(before: Settings, next: Settings): void {
  // The first half of a config may be all comments, and must not pass for an order to drop the controls.
  const said = ({ configText = "" }: Settings) =>
    (before.config.controls?.length ? withoutComments(configText) : configText).trim();
  if (!said(before) || said(next)) return;
  throw new ConfigError([{
    file: before.configFile!,
    message: `This is gone or empty. To read no devices, write "sources: []".`,
  }]);
}

/** A mistake's message may quote an address or a key, and visitors see this. */
function faultOf(error: unknown, { configFile = DEFAULT_CONFIG_FILE }: Settings): string {
  const [first, ...more] = error instanceof ConfigError ? error.mistakes : [];
  const where = first &&
    [
      first.file !== configFile && first.file !== "environment" && first.file.replace(/.*\//, ""),
      first.line && `line ${first.line}`,
      first.field,
    ].filter(Boolean).join(", ");
  return where
    ? `has a mistake (${where.slice(0, 200)})${more.length ? ` and ${more.length} more` : ""}`
    : "cannot be used";
}

/** Puts changes to the config into force while Skerry runs. One with a mistake changes nothing. */
export class Reloader implements AsyncDisposable {
  #inForce: Settings;
  #rejected?: string;
  #refusal?: string;
  #needRestart: string[] = [];
  #inTurn = takingTurns();
  #stop = new AbortController();
  #seen: string;
  #keepAt = -Infinity;
  #fallback?: string;
  /** The other files that the config names, whether or not they could be used. */
  #included: string[];

  /** `refused` is what was wrong with the files, if `started` is the last good config and not theirs. */
  constructor(
    private started: Settings,
    private parts: Reloading,
    private clock: Clock,
    private log: Log,
    refused?: ConfigError,
  ) {
    this.#inForce = started;
    this.#included = this.#findIncluded();
    // They may have been corrected while Skerry started.
    this.#seen = refused ? "" : this.#stamp();
    this.#fallback = refused &&
      `The config ${faultOf(refused, started)}, so Skerry has started on the last good one. "skerry check" explains.`;
    // Not at once: a config that is corrected and restarted a few times over would push out the one that worked.
    sleep(clock, PROVEN_AFTER, this.#stop.signal).then(() =>
      this.#stop.signal.aborted || keepVersion(this.#inForce, log)
    );
    this.#watch();
  }

  /** Says so while Skerry runs on the last good config because it could not start on the files. */
  get fallback(): string | undefined {
    return this.#fallback;
  }

  /** What waits for a restart, and why the files were last refused. That may quote them, so it is for the owner. */
  pending(): { restart: string[]; refusal?: string } {
    return { restart: this.#needRestart, refusal: this.#refusal };
  }

  notices(): CodedNotice[] {
    const restart = this.#needRestart.length &&
      `The change to ${this.#needRestart.join(" and ")} takes effect when Skerry is restarted.`;
    return [
      ...warningIf("config.fallback", this.#fallback),
      ...warningIf("config.rejected", !this.#fallback && this.#rejected),
      ...warningIf("config.restart", restart, this.#needRestart.join()),
    ];
  }

  /** Never rejects. */
  reload(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#stop.signal.aborted) return;
      this.#included = this.#findIncluded();
      this.#seen = this.#stamp();
      keepVersion(this.#inForce, this.log);
      try {
        await this.#apply(this.parts.load());
        this.#rejected = this.#refusal = this.#fallback = undefined;
      } catch (error) {
        this.#refusal = messageOf(error);
        this.#rejected = `The changed config ${
          faultOf(error, this.started)
        }, so the one before it stays in force. "skerry check" explains.`;
        for (const line of messageOf(error).split("\n")) this.log(`The config was not reloaded. ${line}`);
      }
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stop.abort();
    await this.#inTurn(() => {});
  }

  async #apply(next: Settings): Promise<void> {
    checkNotEmptied(this.#inForce, next);
    const differs = (a: unknown, b: unknown) => JSON.stringify(a) !== JSON.stringify(b);
    const { environment, config: { site: { id } } } = this.started;
    this.#needRestart = [
      ...differs(next.environment, environment) ? ["the SKERRY_ variables"] : [],
      ...next.config.site.id !== id ? ["site.id"] : [],
      ...readsDevices(next) && !mayReadDevices() ? ["use GPIO, or read serial ports or 1-Wire"] : [],
    ];
    const config = { ...next.config, site: { ...next.config.site, id } };
    const keys = Object.keys({ ...config, ...this.#inForce.config }) as (keyof typeof config)[];
    const changed = keys.filter((key) => differs(config[key], this.#inForce.config[key]));
    if (changed.length) await this.parts.apply(config);
    this.#inForce = { ...next, environment, config };
    keepVersion(this.#inForce, this.log);
    this.#keepLastGood();
    this.log(
      changed.length
        ? `The config was reloaded, with changes to: ${changed.join(", ")}.`
        : "The config was reloaded, and nothing in force has changed.",
    );
  }

  /** Looking beats being told: editors replace files, and a mounted one sends no events. */
  async #watch(): Promise<void> {
    const { signal } = this.#stop;
    for (let before = this.#seen; !signal.aborted; await sleep(this.clock, LOOK_EVERY, signal)) {
      if (this.clock.monotonic() >= this.#keepAt) this.#keepLastGood();
      const now = this.#stamp();
      // Not until it has stood still, or half of a save could be taken for the whole.
      if (now !== this.#seen && now === before) await this.reload();
      before = now;
    }
  }

  #keepLastGood(): void {
    const isRetry = Number.isFinite(this.#keepAt);
    const isKept = keepLastGood(this.#inForce, isRetry ? () => {} : this.log);
    this.#keepAt = isKept ? Infinity : this.clock.monotonic() + RETRY_KEEPING;
  }

  #findIncluded(): string[] {
    const { configFile } = filesOf(this.started.environment);
    const mentioned = mentionedIn(configFile).map((name) => includedPath(configFile, name));
    return [...new Set([...mentioned, ...Object.keys(this.#inForce.included ?? {})])];
  }

  #stamp(): string {
    const { configFile, dotEnvFile } = filesOf(this.started.environment);
    return [configFile, dotEnvFile, ...this.#included].map((path) => {
      try {
        const { size, mtime, ctime, ino } = Deno.statSync(path);
        return `${size} ${mtime?.getTime()} ${ctime?.getTime()} ${ino}`;
      } catch {
        return "absent";
      }
    }).join();
  }
}
