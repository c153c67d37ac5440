// Tells Skerry's own wording from what owners and devices have put into it, by looking it up in Skerry's own code.
import { fileURLToPath } from "node:url";
import { folderOf, listFolder } from "../../util/files.ts";

const GAP = "…";
/** Letters alone, so no address, key or number can be one. */
const WORD = /^(?:[A-Za-z]+(?:['_-][A-Za-z]+)*|VE\.[A-Za-z]+)$/;
/** Too short for a serial number, and with no decimals for a position. */
const COUNT = /^\d{1,3}(?:ms|[smhd%])?$/;
/** Words that the log sets between names and numbers, where they have no neighbour of their own. */
const LONE_WORDS = new Set(
  `alarm backup cleared control display failed failures forecast from history link notifier output raised reading recording
  source sources unit error rangeerror referenceerror syntaxerror typeerror get post put`.split(/\s+/),
);
const PAIRS =
  /(?<![A-Za-z])(?=([A-Za-z][\w'-]*(?:\.[A-Z][a-z]+)?)[\\"),.:;?!]* [\\"(]*([A-Za-z][\w'-]*(?:\.[A-Z][a-z]+)?))/g;

interface Token {
  before: string;
  core: string;
  after: string;
}

function tokensOf(text: string): Token[] {
  return text.split(/\s+/).filter(Boolean).map((token) => {
    const [, before, core, after] = /^(["(]{0,2})(.*?)([)",.:;?!]{0,3})$/s.exec(token)!;
    return { before, core, after };
  });
}

const pairAt = (tokens: Token[], i: number) => `${tokens[i]?.core} ${tokens[i + 1]?.core}`.toLowerCase();

/** The bundle's files, or the modules where Skerry runs from its sources. */
function ownFiles(): string[] {
  const here = folderOf(fileURLToPath(import.meta.url));
  const under = (folder: string): string[] =>
    listFolder(folder).flatMap((name) => name.includes(".") ? `${folder}/${name}` : under(`${folder}/${name}`));
  return import.meta.url.endsWith(".js")
    ? listFolder(here).filter((name) => name.endsWith(".js")).map((name) => `${here}/${name}`)
    : under(`${here}/../..`).filter((path) => /(?<!_test)\.ts$/.test(path));
}

/**
 * Gives a function that keeps, of any of these texts, each word that stands beside its neighbour in Skerry's code too,
 * and the small numbers next to such words. An id gives way to its alias, and all else to an ellipsis.
 */
export async function ownWordsIn(texts: string[], aliases: Map<string, string>): Promise<(text: string) => string> {
  const asked = new Set(texts.map(tokensOf).flatMap((tokens) => tokens.map((_, i) => pairAt(tokens, i))));
  const own = new Set<string>();
  for (const path of ownFiles()) {
    const code = await Deno.readTextFile(path).catch(() => "");
    for (const [, first, second] of code.matchAll(PAIRS)) {
      const pair = `${first} ${second}`.toLowerCase();
      if (asked.has(pair)) own.add(pair);
    }
  }
  return (text) => {
    const tokens = tokensOf(text);
    const isOwn = (i: number) => {
      const word = tokens[i]?.core ?? "";
      const isPaired = own.has(pairAt(tokens, i - 1)) || own.has(pairAt(tokens, i));
      return LONE_WORDS.has(word.toLowerCase()) || (isPaired && WORD.test(word));
    };
    return tokens.map(({ before, core, after }, i) => {
      const isCount = COUNT.test(core) && (isOwn(i - 1) || isOwn(i + 1));
      // An id may be an ordinary word, as "battery" is.
      const alias = i === 0 || before.includes('"') || !isOwn(i) ? aliases.get(core) : undefined;
      return before + (alias ?? (isOwn(i) || isCount ? core : GAP)) + after;
    }).join(" ").replace(/…(?: …)+/g, GAP);
  };
}
