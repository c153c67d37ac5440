import { InputError } from "../util/errors.ts";
import { printable } from "../util/log.ts";

export interface Mistake {
  /** A file's path, or "environment". */
  file: string;
  line?: number;
  field?: string;
  /** What is wrong, and what to do. */
  message: string;
}

const MAX_LISTED = 200;

/** Everything that is wrong with the settings, a line each. */
export class ConfigError extends InputError {
  constructor(readonly mistakes: Mistake[]) {
    const lines = mistakes.slice(0, MAX_LISTED).map(({ file, line, field, message }) =>
      printable(`${file}${line ? `:${line}` : ""}: ${field ? `${field}: ` : ""}${message}`)
    );
    if (mistakes.length > MAX_LISTED) lines.push(`… and ${mistakes.length - MAX_LISTED} more.`);
    super(lines.join("\n"));
  }
}
