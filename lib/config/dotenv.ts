import type { Mistake } from "./mistakes.ts";

export interface DotEnv {
  variables: Map<string, { value: string; line: number }>;
  mistakes: Mistake[];
}

/**
 * Reads `NAME=value` lines. The usual libraries skip a malformed line in silence and cut `pass#word` short at the #,
 * either of which would leave an owner locked out with no reason given.
 */
export function parseDotEnv(file: string, text: string): DotEnv {
  const result: DotEnv = { variables: new Map(), mistakes: [] };
  text.split("\n").forEach((raw, index) => {
    const line = index + 1;
    if (/^\s*(#|$)/.test(raw)) return;
    const [, name, rest] = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/s.exec(raw.trim()) ?? [];
    if (!name) {
      return void result.mistakes.push({ file, line, message: "This line is not NAME=value, or a # comment." });
    }
    const value = readValue(rest);
    if (value !== undefined) result.variables.set(name, { value, line });
    else result.mistakes.push({ file, line, field: name, message: "The quotes do not close at the end of the value." });
  });
  return result;
}

function readValue(raw: string): string | undefined {
  const text = raw.trim();
  if (text.startsWith("'")) return /^'([^']*)'\s*(#.*)?$/s.exec(text)?.[1];
  if (text.startsWith('"')) return /^"((?:[^"\\]|\\.)*)"\s*(#.*)?$/s.exec(text)?.[1].replace(/\\(["\\$])/g, "$1");
  return raw.split(/\s#/)[0].trim();
}
