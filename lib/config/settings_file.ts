import { decodeText, EncodingError } from "../util/encoding.ts";
import { fileProblem } from "../util/errors.ts";
import { ConfigError } from "./mistakes.ts";

const MAX_BYTES = 2 ** 20;

/** The text of a settings file; undefined if it is absent. */
export function readSettingsFile(file: string): string | undefined {
  let problem: string;
  try {
    const { size, isFile } = Deno.statSync(file);
    if (isFile && size <= MAX_BYTES) return decodeText(Deno.readFileSync(file));
    problem = isFile ? "it is larger than the limit of 1 MiB" : "it is not a file";
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    if (error instanceof EncodingError) throw new ConfigError([{ file, line: error.line, message: error.message }]);
    problem = fileProblem(error);
  }
  throw new ConfigError([{ file, message: `This cannot be read: ${problem}.` }]);
}
