// What the set-up routes work with.
import type { Reloader } from "../config/reloader.ts";
import { type ConfigMistake, type Edit, KEPT_SECRET, type LinkChange, type SetupState } from "../model/setup.ts";
import type { ProcessHost } from "../sites/process_host.ts";
import { decodeText } from "../util/encoding.ts";
import { InputError, StatusError } from "../util/errors.ts";
import { type Asker, Editor, MistakesError } from "./editor.ts";
import type { Help } from "./help/help.ts";
import type { Importer } from "./imports/importer.ts";
import { withoutSecrets } from "./secret_fields.ts";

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
    const { revision } = editor.read();
    const { restart, refusal } = this.reloader().pending();
    const mistakes = this.#mistakes();
    if (refusal && !mistakes.length) mistakes.push({ message: withoutSecrets(refusal, editor.secrets()) });
    // One with a token in it is a mistake, which is listed.
    const upstream = editor.variable("SKERRY_UPSTREAM")?.replace(/[?#].*|(?<=\/\/).*@/gs, "");
    return {
      revision,
      role: this.host.role,
      config: editor.shown(),
      mistakes,
      link: { ...upstream && { upstream }, hasSecret: this.#hasLinkSecret() },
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
    if (upstream && !given && !this.#hasLinkSecret()) {
      throw new MistakesError([{ field: "SKERRY_SECRET", message: "The display lets nobody in without its secret." }]);
    }
    const edits: Edit[] = site && site !== this.editor.settings().config.site.id
      ? [{ op: "set", path: ["site", "id"], value: site }]
      : [];
    this.editor.save({
      what: upstream ? "Changed the link to the display" : "Removed the link to the display",
      edits,
      variables: {
        SKERRY_UPSTREAM: upstream ? upstream.trim().replace(/^(?![a-z]+:\/\/)/i, "wss://") : null,
        // Not SKERRY_SECRET, with which devices may be posting their readings here.
        ...(given || !upstream) && { SKERRY_UPSTREAM_SECRET: upstream ? given : null },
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

  #hasLinkSecret(): boolean {
    const isSet = (name: string) => Boolean(this.editor.variable(`SKERRY_${name}`));
    return isSet("UPSTREAM_SECRET") || (isSet("UPSTREAM") && isSet("SECRET"));
  }

  #mistakes(): ConfigMistake[] {
    try {
      return (this.editor.settings(), []);
    } catch (error) {
      if (error instanceof MistakesError) return [...error.mistakes];
      throw error;
    }
  }
}
