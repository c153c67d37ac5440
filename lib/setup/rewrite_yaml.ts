// Changes a YAML text in place. Writing out the parsed document would lose its spacing and move its comments.
import {
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  type Pair,
  parseDocument,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { withPlainMarks, YAML_OPTIONS } from "../config/yaml_file.ts";
import type { Written } from "../model/setup.ts";
import { blockLines, flowText, type Group, isBlock, isGroup } from "./yaml_text.ts";

export type Path = (string | number)[];
type Collection = YAMLMap | YAMLSeq;

/** Makes the text that says `before` at `path` say `after`. Undefined is for a key or an item that is not there. */
export function rewrite(text: string, path: Path, before: Written | undefined, after: Written | undefined): string {
  if (JSON.stringify(before) === JSON.stringify(after)) return text;
  const root = parseDocument(withPlainMarks(text), YAML_OPTIONS).contents;
  const [node, parent] = [nodeAt(root, path), nodeAt(root, path.slice(0, -1))];
  if (!path.length && !isCollection(node)) {
    return `${text}${/[^\n]$/.test(text) ? "\n" : ""}${blockLines(after as Group).join("\n")}\n`;
  }
  const isAlike = (isGroup(before) && isGroup(after)) || (Array.isArray(before) && Array.isArray(after));
  // An empty [] that gets its first device is better begun again, on lines of its own.
  if (isAlike && isCollection(node) && (node.items.length || !path.length)) {
    const [old, wanted] = [before, after] as Record<string, Written>[];
    const keyOf = (key: string) => Array.isArray(before) ? Number(key) : key;
    const gone = Object.keys(old).filter((key) => !Object.hasOwn(wanted, key)).reverse();
    return [...Object.keys(wanted), ...gone].reduce(
      (text, key) => rewrite(text, [...path, keyOf(key)], ownValue(old, key), ownValue(wanted, key)),
      text,
    );
  }
  // It lies behind an alias. The caller finds that nothing has changed.
  if (!isCollection(parent)) return text;
  const key = path.at(-1)!;
  const index = isMap(parent)
    ? parent.items.findIndex((pair) => isScalar(pair.key) && pair.key.value === key)
    : key as number;
  if (!parent.items[index]) return after === undefined ? text : append(text, parent, key, after, path.length === 1);
  if (after !== undefined) return replace(text, parent, index, after);
  if (parent.items.length > 1 || parent.flow) return remove(text, parent, index);
  const emptied = remove(text, parent, index);
  return path.length === 1 ? emptied : rewrite(emptied, path.slice(0, -1), null, isMap(parent) ? {} : []);
}

function ownValue(group: Record<string, Written>, key: string): Written | undefined {
  return Object.hasOwn(group, key) ? group[key] : undefined;
}

function nodeAt(root: unknown, path: Path): unknown {
  return path.reduce((node, key) => isCollection(node) ? node.get(key, true) : undefined, root);
}

function isEmpty(node: unknown): boolean {
  return !isNode(node) || node.range![0] === node.range![1];
}

function startOf(item: unknown): number {
  return ((isPair(item) ? item.key : item) as YAMLMap).range![0];
}

/** Before any comment that follows it. */
function endOf(text: string, item: unknown): number {
  if (isPair(item)) return isEmpty(item.value) ? afterColon(text, item) : endOf(text, item.value);
  if (isCollection(item) && !item.flow) return endOf(text, item.items.at(-1));
  const [start, end] = (item as YAMLMap).range!;
  return start + text.slice(start, end).trimEnd().length;
}

function afterColon(text: string, { key }: Pair): number {
  const end = (key as YAMLMap).range![1];
  return end + (/^[ \t]*:/.exec(text.slice(end, end + 200))?.[0].length ?? 0);
}

const lineStart = (text: string, at: number) => at && text.lastIndexOf("\n", at - 1) + 1;
const lineEnd = (text: string, at: number) => text.includes("\n", at) ? text.indexOf("\n", at) : text.length;
const splice = (text: string, from: number, to: number, put = "") => text.slice(0, from) + put + text.slice(to);

function indented(lines: string[], by: number): string {
  return lines.map((line) => `\n${" ".repeat(by) + line}`).join("");
}

/** The column of its keys, or of its dashes. */
function indentOf(text: string, collection: Collection): number {
  const start = isMap(collection) ? startOf(collection.items[0]) : collection.range![0];
  return start - lineStart(text, start);
}

function append(text: string, parent: Collection, key: string | number, value: Written, isSection: boolean): string {
  const added = isMap(parent) ? { [key]: value } : [value];
  const last = parent.items.at(-1);
  if (parent.flow) {
    const at = last ? endOf(text, last) : parent.range![0] + 1;
    return splice(text, at, at, `${last ? ", " : ""}${flowText(added).slice(1, -1).trim()}`);
  }
  // A new section goes at the very end, so that it parts no comment from the section above.
  const at = isSection && !/^\.\.\./m.test(text) ? text.replace(/\n$/, "").length : lineEnd(text, endOf(text, last));
  const isOneLineEach = isCollection(last) && last.flow;
  const lines = isOneLineEach ? [`- ${flowText(value)}`] : blockLines(added);
  const gap = isSection && text[at - 1] !== "\n" ? "\n" : "";
  return splice(text, at, at, gap + indented(lines, indentOf(text, parent)));
}

function replace(text: string, parent: Collection, index: number, value: Written): string {
  const item = parent.items[index];
  const end = endOf(text, item);
  if (!isPair(item)) return splice(text, startOf(item), end, `${isEmpty(item) ? " " : ""}${flowText(value)}`);
  if (isBlock(value) && !parent.flow) {
    const lines = indented(blockLines(value), indentOf(text, parent) + 2);
    return splice(text, afterColon(text, item), lineEnd(text, end), text.slice(end, lineEnd(text, end)) + lines);
  }
  const isInPlace = !isEmpty(item.value) && !(isCollection(item.value) && !item.value.flow);
  return isInPlace
    ? splice(text, startOf(item.value), end, flowText(value))
    : splice(text, afterColon(text, item), end, ` ${flowText(value)}`);
}

/** The comments inside it go with it. Those above it stay, since they may be about others too. */
function remove(text: string, parent: Collection, index: number): string {
  const [before, item, next] = [index - 1, index, index + 1].map((i) => parent.items[i]);
  const [start, end] = [startOf(item), endOf(text, item)];
  if (parent.flow) {
    const comma = /^\s*,[ \t]*/.exec(text.slice(end))?.[0].length;
    if (comma) return splice(text, start, end + comma);
    const lead = before ? /,[ \t]*$/.exec(text.slice(lineStart(text, start), start))?.[0].length ?? 0 : 0;
    return splice(text, start - lead, end);
  }
  const first = isMap(parent) ? start : nextDash(text, before ? endOf(text, before) : parent.range![0]);
  const from = lineStart(text, first);
  // It shares its line with the dash of a list, which must stay.
  if (text.slice(from, first).trim()) {
    const follows = next ? /^\s*[^\s#]/.exec(text.slice(lineEnd(text, end)))?.[0].length : 0;
    return splice(text, first, lineEnd(text, end) + (follows ? follows - 1 : 0));
  }
  return splice(text, from, lineEnd(text, end) + 1);
}

/** The next dash of a list from `at` on, past any comments. */
function nextDash(text: string, at: number): number {
  return at + /^(?:\s|#.*)*/.exec(text.slice(at))![0].length;
}
