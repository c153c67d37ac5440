// Changes single variables in the text of .env, and leaves every other line as it is.
import { parseDotEnv } from "../config/dotenv.ts";

/** By name. Null is for a variable that is not set. */
export type Variables = Record<string, string | null>;

export function variablesIn(text: string): Map<string, string> {
  return new Map([...parseDotEnv("", text).variables].map(([name, { value }]) => [name, value]));
}

/** A value must be one line. */
export function withVariables(text: string, changes: Variables): string {
  let lines = text ? text.replace(/\n$/, "").split("\n") : [];
  for (const [name, value] of Object.entries(changes)) {
    const isIts = (line: string) => /^\s*(?:export\s+)?(\w+)\s*=/.exec(line)?.[1] === name;
    const last = lines.findLastIndex(isIts);
    if (value === null) lines = lines.filter((line) => !isIts(line));
    else lines[last < 0 ? lines.length : last] = `${name}=${quote(value)}`;
  }
  return lines.map((line) => `${line}\n`).join("");
}

function quote(value: string): string {
  return /^[\w.:/@+-]+$/.test(value) ? value : `"${value.replace(/["\\$]/g, "\\$&")}"`;
}
