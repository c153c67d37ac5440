// Writes values as YAML that people can go on editing by hand.
import type { Written } from "../model/setup.ts";

export type Group = { [key: string]: Written };

export function isGroup(value: unknown): value is Group {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const PLAIN = /^(?!.* $)(?:[\p{L}\d_/]|-(?=\d))[\p{L}\d_ ./-]*$/u;
/** Other programs would read these as something else than text, or than the number that they look like. */
const MISLEADING = /^(null|0\d.*|[\d.]+e\d+|\d{16,})$/i;
/** What reading the config would change, and what YAML does not allow as it is. */
const UNSAFE = /[\u007f-\u00a0\u2028\u2029\u202f“”„\ufeff\ufffd-\uffff]/g;

function scalar(text: string): string {
  if (PLAIN.test(text) && !MISLEADING.test(text)) return text;
  return JSON.stringify(text).replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** On one line. */
export function flowText(value: Written): string {
  if (value === null) return "null";
  if (typeof value === "string") return scalar(value);
  if (Array.isArray(value)) return `[${value.map(flowText).join(", ")}]`;
  const pairs = Object.entries(value).map(([key, item]) => `${scalar(key)}: ${flowText(item)}`);
  return pairs.length ? `{ ${pairs.join(", ")} }` : "{}";
}

/** Whether it reads better on lines of its own. */
export function isBlock(value: Written): value is Group | Written[] {
  return isGroup(value) ? Object.keys(value).length > 0 : Array.isArray(value) && value.some(isGroup);
}

export function blockLines(value: Group | Written[]): string[] {
  if (Array.isArray(value)) {
    return value.flatMap((item) =>
      (isBlock(item) ? blockLines(item) : [flowText(item)]).map((line, i) => `${i ? " " : "-"} ${line}`)
    );
  }
  return Object.entries(value).flatMap(([key, item]) =>
    isBlock(item)
      ? [`${scalar(key)}:`, ...blockLines(item).map((line) => `  ${line}`)]
      : `${scalar(key)}: ${flowText(item)}`
  );
}
