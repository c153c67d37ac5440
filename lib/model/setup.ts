// What the set-up page and its routes say to each other.

/** Stands where the config has a secret. Sent back, it keeps that secret. */
export const KEPT_SECRET = "••••••••";

export const MIN_PASSWORD_LENGTH = 8;

/** A piece of the config as it is written: every value is text, and no `${NAME}` is filled in. */
export type Written = string | null | Written[] | { [key: string]: Written };

export const EDIT_OPERATIONS = ["add", "set", "remove"] as const;

export interface Edit {
  /** `add` appends to a list. */
  op: typeof EDIT_OPERATIONS[number];
  /** Keys from the top. In a list, an item goes by its id. */
  path: string[];
  value?: unknown;
}

export interface ConfigMistake {
  /** In the config's own text. */
  line?: number;
  /** Such as `sources[2].connect`. */
  field?: string;
  message: string;
}

export interface SetupChange {
  time: number;
  what: string;
}

export interface SetupState {
  revision: string;
  role: "standalone" | "source" | "display";
  /** Null if the file is not YAML. */
  config: Record<string, Written> | null;
  /** Why the file is not in force. */
  mistakes: ConfigMistake[];
  link: { upstream?: string; hasSecret: boolean };
  /** What has changed, and waits for a restart. */
  restart: string[];
  /** The newest first. */
  changes: SetupChange[];
  /** What an undo would take back. */
  undo?: string;
}

export interface LinkChange {
  /** Null to send to no display. */
  upstream: string | null;
  secret?: string;
  /** The site's id. */
  site?: string;
}

/** How a form asks for a key that an owner must think about, although the config does not require it. */
export interface KeyQuestion {
  label: string;
  help: string;
  /** The usual ones. An empty value leaves the key out. */
  answers: [value: string, label: string][];
}
