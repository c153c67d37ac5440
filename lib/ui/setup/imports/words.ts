// The reader's reports and refusals, in words for a page.
import type { ImportedColumn } from "../../../model/imports.ts";
import { formatNumber } from "../../format.ts";
import { formatTime } from "../../site_time.ts";
import type { Choices } from "../Field.tsx";

/** A text from the file, as messages quote it. */
export const QUOTED = /"(?:[^"\\]|\\.)*"/g;

const INSTEAD: [RegExp, string][] = [
  [/^--device is for CSV files\. /, ""],
  [/^--sheet is for workbooks, and (.*) is none/, "$1 is no workbook, and has no sheets"],
  [/^--encoding/, "The encoding"],
  [/^--[a-z-]+: /, ""],
  [/ Add --sheet with one of.*/s, ""],
  [/once --unit gives it one/, "once you give it one"],
  [/with --series-column\.$/, "under “How the file is read”."],
  // Any other sentence with a flag in it.
  [/(?<=\.) [^.]*--[a-z](?:[^.]|\.(?=\S))*\./g, ""],
];

/** A file's name must not pass for a flag or a quotation. */
export function maskingName(message: string, fileName: string, mask = "file"): string {
  return /--|"/.test(fileName) ? message.replaceAll(fileName, mask) : message;
}

/** Less what it says of flags, for which the page has fields. Texts from the file, and its name, stay as they are. */
export function withoutFlags(message: string, fileName = ""): string {
  const kept: string[] = [];
  const keep = (text: string) => `\uE000${kept.push(text) - 1}\uE001`;
  const own = maskingName(message, fileName, keep(fileName)).replace(QUOTED, keep);
  return INSTEAD.reduce((text, [pattern, words]) => text.replace(pattern, words), own)
    .replace(/\uE000(\d+)\uE001/g, (_, index) => kept[index]);
}

export const MEANING_CHOICES: Choices = [
  ["reading", "Readings, such as a voltage"],
  ["changes", "Readings, only where they change"],
  ["counter", "A meter that counts up"],
  ["daily_counter", "A meter that restarts each day"],
  ["amount", "What each hour, day or month had"],
];

export const PERIOD_CHOICES: Choices = [
  ...[1, 5, 10, 15, 30].map((count): Choices[number] => [`${count}min`, count > 1 ? `${count} minutes` : "A minute"]),
  ["hour", "An hour"],
  ["day", "A day"],
  ["week", "A week"],
  ["month", "A month"],
  ["year", "A year"],
];

export const ENCODING_CHOICES: Choices = [
  ["utf-8", "Unicode (UTF-8)"],
  ["windows-1252", "Western European"],
  ["windows-1250", "Central European"],
  ["windows-1257", "Baltic"],
  ["windows-1251", "Cyrillic"],
  ["windows-1253", "Greek"],
  ["windows-1254", "Turkish"],
  ["gbk", "Chinese"],
  ["shift_jis", "Japanese"],
];

export const DATE_ORDER_CHOICES: Choices = [
  ["dmy", "The day: 01/02 is 1 February"],
  ["mdy", "The month: 01/02 is 2 January"],
  ["ymd", "The year: 24/01/02 is 2 January 2024"],
];

export const DECIMAL_CHOICES: Choices = [["point", "With a point, as in 12.5"], ["comma", "With a comma, as in 12,5"]];

export function zoneChoices(): Choices {
  return [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])].map((zone) => [zone, zone.replaceAll("_", " ")]);
}

export function meaningInWords({ meaning, period }: ImportedColumn): string {
  if (period) return `What each ${period.replace(/^1min/, "minute").replace(/min$/, " minutes")} had`;
  if (meaning === "text") return "Words";
  return meaning === "reading" ? "Readings" : MEANING_CHOICES.find(([key]) => key === meaning)![1];
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function inKwh(kwh: number): string {
  return `${formatNumber(kwh, Math.abs(kwh) < 1 ? "" : "kWh")}\u00a0kWh`;
}

export function spanInWords(from: number, to: number, timezone: string): string {
  const [first, last] = [from, to].map((time) => formatTime(time, timezone, "D\u00a0M\u00a0Y"));
  if (first !== last) return `${first} to ${last}`;
  return `${first}, ${[...new Set([from, to].map((time) => formatTime(time, timezone, "T")))].join(" to ")}`;
}

export function remarksOn({ note, leftOut, replaced, kwhLeftOut }: ImportedColumn): string[] {
  return [
    note && withoutFlags(note),
    leftOut && `Left out, since Skerry measured that time itself: ${counted(leftOut, "value")}.`,
    replaced && `It takes the place of ${counted(replaced, "value")} in history.`,
    kwhLeftOut && `Another ${inKwh(kwhLeftOut)} are counted already, and are not counted twice.`,
  ].filter((remark) => typeof remark === "string");
}
