// Reads a settings file in YAML, as people really type it, and finds the line of whatever is wrong in it.
import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLError,
} from "yaml";
import { messageOf } from "../util/errors.ts";
import { closest } from "../util/suggest.ts";
import { ConfigError, type Mistake } from "./mistakes.ts";

const MAX_DEPTH = 32;
const MAX_ALIASES = 1000;

export interface YamlFile {
  /** Every value in it is text, or null. */
  data: unknown;
  /** Those that did not stop the reading. */
  mistakes: Mistake[];
  /** Adds a mistake at a field, unless that field has one. */
  complain(path: PropertyKey[], message: string): void;
}

/** "failsafe" leaves every value as typed, so a key of digits keeps its leading zeros; the schema reads numbers. */
export const YAML_OPTIONS = { merge: true, prettyErrors: false, logLevel: "error", schema: "failsafe" } as const;

/** Copying from a web page or a word processor brings no-break spaces and curly quotes along. No offset moves. */
export function withPlainMarks(source: string): string {
  return source.replace(/[\u00a0\u202f]/g, " ").replace(/(?<=[:,[{-] *)[“„]([^\n"“”]*)[”“]/g, '"$1"')
    .replace(/^[ \t]+$/gm, (blank) => " ".repeat(blank.length));
}

/** The text that reads as `text` itself, with no variable filled in. */
export function literal(text: string): string {
  return text.replace(/\$\{\s*\w+\s*(?::-[^}]*)?\}/g, "$$$&");
}

/** With each `$${NAME}` as it reads. */
export function unescaped(text: string): string {
  return text.replace(/\$(\$\{\s*\w+\s*(?::-[^}]*)?\})/g, "$1");
}

/** Throws a ConfigError if it is not YAML. Without `variables`, each `${NAME}` stays as it is. */
export function readYaml(file: string, source: string, variables?: Map<string, string>): YamlFile {
  const text = withPlainMarks(source).replace(/^ +$/gm, "");
  const tooDeep = findTooDeep(text);
  if (tooDeep) {
    throw new ConfigError([{ file, line: tooDeep, message: `This nests more than ${MAX_DEPTH} levels deep.` }]);
  }

  const lines = new LineCounter();
  const lineAt = (offset: number) => lines.linePos(offset).line;
  const document = parseDocument(text, { ...YAML_OPTIONS, lineCounter: lines });
  // The parser trips over a tab some lines away from it, with errors that only mislead.
  const tabs = document.errors.length ? [...text.matchAll(/^ *\t\s*[^#\s]/gm)] : [];
  if (tabs.length) {
    throw new ConfigError(
      tabs.map(({ index }) => ({
        file,
        line: lineAt(index),
        message: "This line is indented with a tab. Use spaces.",
      })),
    );
  }
  const mistakes: Mistake[] = document.errors.map((error) => {
    const line = lineAt(error.pos[0]);
    return { file, line, message: explainSyntax(error, text.split("\n", line)[line - 1]) };
  }).filter(({ line }, i, all) => all[i - 1]?.line !== line);
  if (document.errors.some(({ code }) => code !== "DUPLICATE_KEY")) throw new ConfigError(mistakes);

  const unset = substitute(document, variables);
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
  } catch (error) {
    throw new ConfigError([...mistakes, { file, message: `An alias (*name) cannot be used: ${messageOf(error)}.` }]);
  }
  const explained = new Set(unset.map(({ field }) => field));
  for (const { offset, ...mistake } of unset) mistakes.push({ file, line: lineAt(offset), ...mistake });
  const complain: YamlFile["complain"] = (path, message) => {
    const field = fieldName(path);
    if (!explained.has(field)) mistakes.push({ file, line: lineAt(offsetOf(document, path)), field, message });
    explained.add(field);
  };
  return { data, mistakes, complain };
}

/** The first line that nests too deeply for the parser to be let near it. */
function findTooDeep(text: string): number | undefined {
  let brackets = 0;
  const index = text.split("\n").findIndex((line) => {
    const code = line.replace(/"[^"]*"|'[^']*'|(^|\s)#.*/g, "");
    for (const char of code) {
      if ((brackets += "[{".includes(char) ? 1 : "]}".includes(char) ? -1 : 0) > MAX_DEPTH) return true;
    }
    return /^[\s?-]*/.exec(code)![0].length > 4 * MAX_DEPTH && /[^\s-]/.test(code);
  });
  return index < 0 ? undefined : index + 1;
}

function explainSyntax({ code, message }: YAMLError, line: string): string {
  if (code === "DUPLICATE_KEY") return "This key appears twice in its group. Remove one.";
  if (code === "MULTIPLE_DOCS") return `A second document starts here. Remove the "---".`;
  if (/[{[].*[^"']\$\{/.test(line)) return 'Inside { } or [ ], put quotes around a variable: "${NAME}".';
  return `This is not valid YAML: ${message}. Check the indentation, quotes and brackets here and just above.`;
}

/** Fills in ${NAME} and ${NAME:-default}. It works on parsed values, so no variable can change the file's shape. */
function substitute(
  document: Document,
  variables?: Map<string, string>,
): { offset: number; field: string; message: string }[] {
  const unset: ReturnType<typeof substitute> = [];
  visit(document, {
    Scalar(role, node, ancestors) {
      if (role === "key" || typeof node.value !== "string") return;
      if (node.type === "PLAIN" && /^(|~|null)$/i.test(node.value)) return void (node.value = null);
      if (!variables) return;
      node.value = node.value.replace(/\$(\$?)\{\s*(\w+)\s*(?::-([^}]*))?\}/g, (whole, escaped, name, fallback) => {
        if (escaped) return whole.slice(1);
        const value = variables.get(name) || (fallback ?? variables.get(name));
        if (value !== undefined) return value;
        const near = closest(name, [...variables.keys()]);
        const path = [...ancestors, node].flatMap((parent, i, chain) =>
          isSeq(parent) ? parent.items.indexOf(chain[i + 1]) : "key" in parent ? String(parent.key) : []
        );
        const message = `The variable ${name} is not set. ${near ? `Did you mean ${near}?` : `Add ${name}=… to .env.`}`;
        unset.push({ offset: node.range![0], field: fieldName(path), message });
        return whole;
      });
    },
  });
  return unset;
}

/** `sources[0].profile` */
export function fieldName(path: PropertyKey[]): string {
  return path.map((part, i) => typeof part === "number" ? `[${part}]` : `${i ? "." : ""}${String(part)}`).join("");
}

/** Where a field is written, or if it is missing, the group that lacks it. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const part of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === part) : undefined;
    node = isSeq(node) ? node.items[part as number] : pair?.value;
    offset = ((pair?.key ?? node) as { range?: number[] } | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}
