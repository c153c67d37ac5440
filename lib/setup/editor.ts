// Every change that the page makes to the config and to .env. Each is checked whole before a byte is written.
import { DOTENV_FILE, loadSettings, loadWendyConfig, type Settings } from "../config/load_settings.ts";
import { ConfigError } from "../config/mistakes.ts";
import { checkNotEmptied } from "../config/reloader.ts";
import type { Config } from "../config/schema.ts";
import { readSettingsFile } from "../config/settings_file.ts";
import type { ConfigMistake, Edit, SetupChange } from "../model/setup.ts";
import type { Clock } from "../util/clock.ts";
import { StatusError } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { type Variables, variablesIn, withVariables } from "./dotenv_text.ts";
import { applyEdits, describeEdits, wholeConfig, writtenIn } from "./edits.ts";
import { type Journal, JournalFile, type Step, trimmed } from "./journal.ts";
import { hidingSecrets, withoutSecrets } from "./secret_fields.ts";
import { CHANGED_MEANWHILE, revisionOf, Snapshot } from "./settings_snapshot.ts";
import type { Group } from "./yaml_text.ts";

export const MAX_CONFIG_BYTES = 2 ** 20;

const NOT_SECRET = /^SKERRY_(ROLE|UPSTREAM|CONFIG|DATA|HOST|PORT|PUBLIC|SETUP)$/;

/** A save that was refused for what the config would have said. */
export class MistakesError extends StatusError {
  constructor(readonly mistakes: ConfigMistake[]) {
    const [{ line, field, message }, ...more] = mistakes;
    const rest = more.length ? ` (and ${more.length} more)` : "";
    super(400, `${[line && `Line ${line}`, field, message].filter(Boolean).join(": ")}${rest}`, { mistakes });
  }
}

export interface EditorHost {
  configFile: string;
  dotEnvFile: string;
  dataFolder: string;
  clock: Clock;
  log: Log;
}

/** Who asks, and the revision that they have seen, if they say. */
export interface Asker {
  who: string;
  revision?: string;
}

export interface Change {
  what: string;
  text?: string;
  edits?: Edit[];
  variables?: Variables;
  /** Set if it is not to be undone. */
  isFinal?: boolean;
}

/** The files as they were read, and what they would be after a change. */
interface Draft {
  config: Snapshot;
  dotEnv: Snapshot;
  text: string;
  secrets: Record<string, string>;
  settings: Settings;
}

/** No method waits, so no two saves overlap. */
export class Editor {
  #journal: JournalFile;

  /** `variables` are the process's own, which outrank those of .env. */
  constructor(private host: EditorHost, private variables: Record<string, string>) {
    this.#journal = new JournalFile(`${host.dataFolder}/config-changes.json`, host.log);
  }

  read(): { text: string; revision: string } {
    const text = readSettingsFile(this.host.configFile);
    // A site that runs on Wendy's variables must keep its devices when it gets a file.
    return { text: text ?? loadWendyConfig(this.variables) ?? "", revision: revisionOf(text) };
  }

  /** The settings as the files have them. Throws a MistakesError. */
  settings(): Settings {
    return this.#draft({}).settings;
  }

  /** The config that these edits would make, with its secrets. Nothing is saved. Throws as a save does. */
  preview(edits: Edit[]): Config {
    return this.#draft({ edits }).settings.config;
  }

  /** A variable as it will be at the next start. */
  variable(name: string): string | undefined {
    return this.variables[name] ?? variablesIn(this.#dotEnvText()).get(name);
  }

  /** Every value that must not reach a browser. */
  secrets(): string[] {
    const mentioned = (name: string) => /^SKERRY_(PASSWORD|(UPSTREAM_)?SECRET)$/.test(name) || text.includes(name);
    const found: string[] = [];
    let text = "";
    try {
      text = this.read().text;
      hidingSecrets(writtenIn(this.host.configFile, text), wholeConfig(), (secret) => (found.push(secret), ""));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
    }
    const named = [
      ...variablesIn(this.#dotEnvText()),
      ...Object.entries(this.variables).filter(([name]) => name.length > 2 && mentioned(name)),
    ];
    const values = named.filter(([name]) => !NOT_SECRET.test(name)).map(([, value]) => value);
    return [...new Set([...values, ...found.filter((secret) => !secret.startsWith("${"))])].filter(Boolean);
  }

  /** The config as it is written, without its secrets. Null if it is not YAML. */
  shown(): Group | null {
    try {
      return hidingSecrets(writtenIn(this.host.configFile, this.read().text), wholeConfig()) as Group;
    } catch (error) {
      if (error instanceof ConfigError) return null;
      throw error;
    }
  }

  history(): { changes: SetupChange[]; undo?: string } {
    const { changes, steps: [step] } = this.#journal.read();
    return {
      changes: changes.map(({ time, what }) => ({ time, what })),
      ...step && this.#isLatest(step) && { undo: step.what },
    };
  }

  edit(edits: Edit[], asker: Asker): void {
    this.save({ what: describeEdits(edits, this.shown()), edits }, asker);
  }

  /** Throws a StatusError or a Refusal, and has then changed nothing. */
  save(change: Change, { who, revision }: Asker): void {
    const draft = this.#draft(change, revision);
    const known = variablesIn(draft.dotEnv.text ?? "");
    const after = Object.entries(change.variables ?? {}).filter(([name, value]) => (known.get(name) ?? null) !== value);
    if (draft.text === (draft.config.text ?? "") && !after.length) return;
    const step: Step = {
      what: change.what,
      text: this.read().text,
      revision: draft.text === (draft.config.text ?? "") ? revisionOf(draft.config.text) : revisionOf(draft.text),
      before: Object.fromEntries(after.map(([name]) => [name, known.get(name) ?? null])),
      after: Object.fromEntries(after),
    };
    this.#commit(draft, change, who, (steps) => change.isFinal ? [] : [step, ...steps]);
  }

  undo({ who, revision }: Asker): void {
    const [step] = this.#journal.read().steps;
    if (!step) throw new StatusError(409, "There is nothing to undo.");
    if (!this.#isLatest(step)) {
      throw new StatusError(409, "The config has been edited by hand since, and an undo would lose that edit.");
    }
    const change = {
      what: `Undid: ${step.what}`,
      text: step.text.trim() ? step.text : "sources: []\n",
      variables: step.before,
    };
    this.#commit(this.#draft(change, revision), change, who, (steps) => steps.slice(1));
  }

  #dotEnvText(): string {
    try {
      return readSettingsFile(this.host.dotEnvFile) ?? "";
    } catch {
      return "";
    }
  }

  #isLatest({ revision, after }: Step): boolean {
    const known = variablesIn(this.#dotEnvText());
    return revision === this.read().revision &&
      Object.entries(after).every(([name, value]) => (known.get(name) ?? null) === value);
  }

  #draft({ text: whole, edits = [], variables = {} }: Omit<Change, "what">, revision?: string): Draft {
    const { configFile, dotEnvFile } = this.host;
    const secrets: Record<string, string> = {};
    try {
      const [config, dotEnv] = [new Snapshot(configFile, 0o644), new Snapshot(dotEnvFile, 0o600)];
      if (revision !== undefined && revision !== revisionOf(config.text)) throw new StatusError(409, CHANGED_MEANWHILE);
      for (const name of Object.keys(variables).filter((name) => Object.hasOwn(this.variables, name))) {
        if (this.variables[name] === (variables[name] ?? "")) continue;
        throw new StatusError(409, `${name} is set where Skerry is started, which outranks .env. Change it there.`);
      }
      const known = variablesIn(dotEnv.text ?? "");
      const keep = (secret: string, words: string[]) => {
        const isFree = (name: string) =>
          !(name in this.variables) && (secrets[name] ?? known.get(name) ?? secret) === secret;
        const name = freeName(words, isFree);
        secrets[name] = secret;
        return name;
      };
      const text = whole ?? applyEdits(configFile, config.text ?? (edits.length ? this.read().text : ""), edits, keep);
      if (new TextEncoder().encode(text).length > MAX_CONFIG_BYTES) {
        throw new StatusError(413, "The config would be larger than the limit of 1 MiB.");
      }
      const files = new Map([
        [configFile, text === "" && config.text === undefined ? undefined : text],
        [DOTENV_FILE, withVariables(dotEnv.text ?? "", { ...secrets, ...variables })],
      ]);
      const settings = loadSettings(
        this.variables,
        undefined,
        (file) => files.has(file) ? files.get(file) : readSettingsFile(file),
      );
      if (whole !== undefined) checkNotEmptied({ ...settings, configFile, configText: config.text }, settings);
      return { config, dotEnv, text, secrets, settings };
    } catch (error) {
      throw error instanceof ConfigError ? this.#forBrowser(error, Object.values(secrets)) : error;
    }
  }

  #forBrowser({ mistakes }: ConfigError, typed: string[]): MistakesError {
    const secrets = [...this.secrets(), ...typed];
    return new MistakesError(
      mistakes.slice(0, 200).map(({ file, line, field, message }) => {
        const said = withoutSecrets(message, secrets);
        if (file === this.host.configFile) return { line: line ?? 1, ...field && { field }, message: said };
        return { ...field && { field }, message: `In ${file}${line ? `, line ${line}` : ""}: ${said}` };
      }),
    );
  }

  /** The config goes last. Until then a new secret is only an unused line in .env. */
  #commit(draft: Draft, { what, variables }: Change, who: string, stepsAfter: (steps: Step[]) => Step[]): void {
    const before = this.#journal.read();
    const journal = trimmed({
      changes: [{ time: Math.round(this.host.clock.now()), what, who }, ...before.changes],
      steps: stepsAfter(before.steps),
      made: [...new Set([...before.made, ...Object.keys(draft.secrets)])],
    });
    const unused = unusedSecrets(journal, [draft.text, draft.config.text ?? ""]);
    const changes = { ...Object.fromEntries(unused.map((name) => [name, null])), ...draft.secrets, ...variables };
    this.#journal.write({ ...journal, made: journal.made.filter((name) => !unused.includes(name)) });
    let undoDotEnv: (() => void) | undefined;
    try {
      if (Object.keys(changes).length) {
        draft.dotEnv.replace(withVariables(draft.dotEnv.text ?? "", changes));
        const written = new Snapshot(draft.dotEnv.path, 0o600);
        undoDotEnv = () => written.replace(draft.dotEnv.text ?? "");
      }
      if (draft.text !== (draft.config.text ?? "")) draft.config.replace(draft.text);
    } catch (error) {
      undoDotEnv?.();
      this.#journal.write(before);
      throw error;
    }
    this.host.log(`The config was changed by ${who}. ${what}.`);
  }
}

function freeName(words: string[], isFree: (name: string) => boolean): string {
  const stem = ["secret", ...words].join("_").toUpperCase().replace(/[^A-Z\d]+/g, "_").slice(0, 80);
  for (let n = 1;; n++) {
    const name = n > 1 ? `${stem}_${n}` : stem;
    if (isFree(name)) return name;
  }
}

/** Those that no config names, which is in force or which an undo can bring back. */
function unusedSecrets({ made, steps }: Journal, texts: string[]): string[] {
  const words = new Set(
    [...texts, ...steps.map(({ text }) => text)].flatMap((text) => text.match(/SECRET_\w+/g) ?? []),
  );
  return made.filter((name) => !words.has(name));
}
