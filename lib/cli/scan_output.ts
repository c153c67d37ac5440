// Prints what a scan finds as config, with what is known of each device in comments.
import { parse } from "yaml";
import type { Found, ScanContext, ScanResult } from "../sources/scanner.ts";
import { systemNetwork } from "../transport/connect.ts";
import { systemClock } from "../util/clock.ts";
import { note, Progress, say } from "./output.ts";

/** Runs a scan of an address on this machine's own network and clock, and shows how it is going. */
export async function withScanContext<T>(scan: (context: ScanContext) => Promise<T>): Promise<T> {
  const progress = new Progress();
  try {
    return await scan({
      network: systemNetwork,
      clock: systemClock,
      signal: new AbortController().signal,
      progress: (text) => progress.update(text),
      note: (text) => (progress.clear(), note(text)),
    });
  } finally {
    progress.clear();
  }
}

export function printResult({ found, summary }: ScanResult): void {
  const ids = summary || found.length > 1 ? "ids" : "id";
  note(`${summary ? `${summary} ` : ""}Paste this into skerry.yaml, and choose your own ${ids}:`);
  printSources(found);
}

export function printSources(found: Found[]): void {
  say("sources:");
  for (const line of found.flatMap(configLines)) say(`  ${line}`);
}

export function configLines({ title, advice, source, isAlternative, isPlain }: Found): string[] {
  return [
    !isPlain && `# ${title}`,
    advice && `#   ${advice}`,
    source && `${isAlternative ? "# " : ""}- ${inline(source)}`,
  ].filter((line) => typeof line === "string");
}

/** YAML on one line. Only words go without quotes, and hex digits are no word. */
function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (typeof value === "object" && value) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return `{ ${
      entries.map(([key, item]) => `${isWord(key) ? key : JSON.stringify(key)}: ${inline(item)}`).join(", ")
    } }`;
  }
  return typeof value === "string" && isWord(value) && /[^\da-f]/i.test(value) ? value : JSON.stringify(value);
}

function isWord(text: string): boolean {
  return /^\w[\w-]*$/.test(text) && parse(text) === text;
}
