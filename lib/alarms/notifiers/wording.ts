import { localTime } from "../../util/moment.ts";
import { labelOf } from "../../util/words.ts";
import type { Letter } from "./letter.ts";

export function titleOf({ state, severity, siteName, repeat, test }: Letter): string {
  return `${siteName}: ${
    test ? "Test" : state === "cleared" ? "Cleared" : repeat ? "Still active" : labelOf(severity)
  }`;
}

/**
 * A phone shows when a message arrived, which may be hours after its event, so the text says when that was. That line
 * stays whole when the text is cut to `maxLength`.
 */
export function textOf({ state, message, time, timezone }: Letter, maxLength = Infinity): string {
  const when = `\n${state === "cleared" ? "Cleared" : "Raised"} at ${localTime(time, timezone)}`;
  return cut(message, maxLength - when.length) + when;
}

/** Counts UTF-16 units, of which no service counts more, and splits no character. */
export function cut(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}
