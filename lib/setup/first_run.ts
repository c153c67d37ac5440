// A Skerry with no config and no password, until its owner claims it.
import { SCHEMA_LINE } from "../config/schema_file.ts";
import { MIN_PASSWORD_LENGTH } from "../model/setup.ts";
import { InputError, StatusError } from "../util/errors.ts";
import { applyEdits } from "./edits.ts";
import type { Setup } from "./setup.ts";
import { forgetSetupCode, isUnclaimed, setupCode } from "./setup_code.ts";

const NEW_CONFIG = `${SCHEMA_LINE}
# Skerry's config. The set-up page writes it, and you may edit it too: comments and order are kept.
# Every key is explained in docs/config.md. Secrets are in .env.
`;

export interface Claim {
  password: string;
  name: string;
  timezone: string;
}

export class FirstRun {
  readonly code: string;

  constructor(private setup: Setup) {
    this.code = setupCode(setup.host.dataFolder);
  }

  /** By the files as they are now, since the owner may have written them by hand meanwhile. */
  get isOpen(): boolean {
    try {
      return !this.setup.host.environment.password && isUnclaimed(this.setup.editor.settings());
    } catch {
      return false;
    }
  }

  /** Call it only for one who has given the code. Afterwards the environment has the password. */
  claim({ password, name, timezone }: Claim, who: string): void {
    const { editor, host } = this.setup;
    if (!this.isOpen) throw new StatusError(409, "This Skerry has been set up already.");
    if ([...password].length < MIN_PASSWORD_LENGTH) {
      throw new InputError(`Choose a password of at least ${MIN_PASSWORD_LENGTH} characters.`);
    }
    if (/\p{Cc}/u.test(password)) throw new InputError("The password has a line break or another control character.");
    if (!name) throw new InputError("Give the site a name.");
    const edits = [{ op: "set" as const, path: ["site"], value: { name, timezone } }];
    const text = applyEdits(host.configFile, NEW_CONFIG, edits, () => "");
    const variables = { SKERRY_PASSWORD: password, SKERRY_SETUP: "true" };
    editor.save({ what: "Set up the site", text, variables, isFinal: true }, { who, revision: "none" });
    Object.assign(host.environment, { password, setup: true });
    forgetSetupCode(host.dataFolder);
  }
}
