// What has been saved from the page, and what it takes to undo that.
import type { SetupChange } from "../model/setup.ts";
import { Refusal } from "../util/errors.ts";
import type { Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { Variables } from "./dotenv_text.ts";

const MAX_CHANGES = 50;
const MAX_STEPS = 20;
const MAX_STEP_CHARACTERS = 2 ** 21;

/** One save that can be taken back. */
export interface Step {
  what: string;
  /** The config before it. */
  text: string;
  /** The config's revision after it. */
  revision: string;
  /** The variables that it changed. */
  before: Variables;
  after: Variables;
}

export interface Journal {
  /** Both have the newest first. */
  changes: (SetupChange & { who: string })[];
  steps: Step[];
  /** The variables that were made for secrets, and may be removed once nothing names them. */
  made: string[];
}

export class JournalFile {
  #file: StateFile<Journal>;

  constructor(private path: string, log: Log) {
    this.#file = new StateFile(path, 1, log, { expendable: true });
  }

  read(): Journal {
    const isWhole = ({ changes, steps, made }: Journal) =>
      [changes, made].every(Array.isArray) &&
      steps.every(({ text, before, after }) => typeof text === "string" && before && after);
    return this.#file.read(isWhole) ?? { changes: [], steps: [], made: [] };
  }

  write(journal: Journal): void {
    if (this.#file.write(journal)) return;
    throw new Refusal(`${this.path} cannot be written, so the change could not be undone. Nothing was saved.`);
  }
}

/** Without what is too old to keep. */
export function trimmed({ changes, steps, made }: Journal): Journal {
  let size = 0;
  return {
    changes: changes.slice(0, MAX_CHANGES),
    steps: steps.slice(0, MAX_STEPS).filter(({ text }) => (size += text.length) <= MAX_STEP_CHARACTERS),
    made,
  };
}
