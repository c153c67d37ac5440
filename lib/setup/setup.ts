// What the set-up routes work with.
import type { Reloader } from "../config/reloader.ts";
import { ConfigError } from "../config/mistakes.ts";
import { type ConfigMistake, type Edit, KEPT_SECRET, type LinkChange, type SetupState } from "../model/setup.ts";
import type { ProcessHost } from "../sites/process_host.ts";
import { decodeText } from "../util/encoding.ts";
import { InputError, StatusError } from "../util/errors.ts";
import { type Asker, Editor, MistakesError } from "./editor.ts";
import { wholeConfig, writtenIn } from "./edits.ts";
import type { Help } from "./help/help.ts";
import type { Importer } from "./imports/importer.ts";
import { hidingSecrets, withoutSecrets } from "./secret_fields.ts";
import type { Group } from "./yaml_text.ts";

export class Setup {
  readonly editor: Editor;
  #help?: Promise<Help>;
  #importer?: Promise<Importer>;

  constructor(readonly host: ProcessHost, private reloader: () => Pick<Reloader, "reload" | "pending">) {
    this.editor = new Editor(host, host.outside.variables!);
  }

  /** Its code is loaded when it is first asked for. */
  help(): Promise<Help> {
    return this.#help ??= import("./help/help.ts").then(({ Help }) => new Help(this.host, this.editor));
  }

  /** So is this one's. */
  importer(): Promise<Importer> {
    return this.#importer ??= import("./imports/importer.ts").then(({ Importer }) => new Importer(this.host));
  }

  async stop(): Promise<void> {
    await this.#importer?.then((importer) => importer.stop(), () => {});
  }

  /** Resolves once what the files say is in force, or has been refused. */
  async applied(): Promise<SetupState> {
    await this.reloader().reload();
    return this.state();
  }

  state(): SetupState {
    const { editor } = this;
    const { text, revision } = editor.read();
    const { restart, refusal } = this.reloader().pending();
    const mistakes = this.#mistakes();
    if (refusal && !mistakes.length) mistakes.push({ message: withoutSecrets(refusal, editor.secrets()) });
    // One with a token in it is a mistake, which is listed.
    const upstream = editor.variable("SKERRY_UPSTREAM")?.replace(/[?#].*|(?<=\/\/).*@/gs, "");
    return {
      revision,
      role: this.host.role,
      config: this.#written(text),
      mistakes,
      link: { ...upstream && { upstream }, hasSecret: Boolean(editor.variable("SKERRY_SECRET")) },
      restart,
      ...editor.history(),
    };
  }

  /** It is judged as it will be read back. */
  replace(text: string, asker: Asker): void {
    const nul = text.split("\n").findIndex((line) => line.includes("\0"));
    if (nul >= 0) throw new MistakesError([{ line: nul + 1, message: "This line has a NUL character. Remove it." }]);
    const saved = decodeText(new TextEncoder().encode(text));
    this.editor.save({ what: "Edited the config's text", text: saved }, asker);
  }

  link({ upstream, secret, site }: LinkChange, asker: Asker): void {
    if (/\p{Cc}/u.test(`${upstream}${secret}`.trim())) {
      throw new InputError("The address or the secret has a line break. Remove it.");
    }
    const given = secret === KEPT_SECRET ? undefined : secret?.trim();
    // The secret also lets devices post their readings here.
    const dropsSecret = !upstream && this.editor.variable("SKERRY_UPSTREAM") && !this.host.config.posted.length;
    const edits: Edit[] = site && site !== this.editor.settings().config.site.id
      ? [{ op: "set", path: ["site", "id"], value: site }]
      : [];
    this.editor.save({
      what: upstream ? "Changed the link to the display" : "Removed the link to the display",
      edits,
      variables: {
        SKERRY_UPSTREAM: upstream ? upstream.trim().replace(/^(?![a-z]+:\/\/)/i, "wss://") : null,
        ...dropsSecret ? { SKERRY_SECRET: null } : upstream && given && { SKERRY_SECRET: given },
      },
    }, asker);
  }

  /** Not on files with a mistake, since Skerry would not come back. */
  restart(who: string): void {
    const { restart } = this.host.outside;
    if (!restart) throw new StatusError(501, "This Skerry runs inside another program, which has to restart it.");
    this.editor.settings();
    this.host.log(`A restart was asked for by ${who}.`);
    restart();
  }

  #mistakes(): ConfigMistake[] {
    try {
      return (this.editor.settings(), []);
    } catch (error) {
      if (error instanceof MistakesError) return [...error.mistakes];
      throw error;
    }
  }

  #written(text: string): Group | null {
    try {
      return hidingSecrets(writtenIn(this.host.configFile, text), wholeConfig()) as Group;
    } catch (error) {
      if (error instanceof ConfigError) return null;
      throw error;
    }
  }
}
