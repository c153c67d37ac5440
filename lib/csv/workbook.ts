// Writes a workbook's sheet as CSV, with a line for each of its rows.
import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError, messageOf, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { isStamp } from "./dates.ts";

/** The library fills in every cell up to the last row and column that are used. */
const MAX_CELLS = 5_000_000;
const SEARCHED_ROWS = 200;

export async function readSheet(
  path: string,
  entries: Record<string, Uint8Array>,
  chosen?: string,
): Promise<{ table: Uint8Array; isWorkbook: true; notes: string[] }> {
  const percentStyles = percentStylesIn(entries["xl/styles.xml"]);
  let cells = 0;
  for (const name of Object.keys(entries).filter((name) => name.endsWith(".xml"))) {
    const xml = new TextDecoder().decode(entries[name]);
    if ((cells += extentOf(xml)) > MAX_CELLS) {
      throw new InputError(
        `${path} has more than the limit of ${
          MAX_CELLS.toLocaleString("en")
        } cells, with the empty ones between them. Save it as CSV.`,
      );
    }
    if (percentStyles.size && xml.includes("sheetData")) {
      entries[name] = new TextEncoder().encode(withPercents(xml, percentStyles));
    }
  }
  // Packed again, so that the library reads the very bytes that were measured.
  const sheets = await readWorkbook(new Blob([zipSync(entries, { level: 0 }) as Uint8Array<ArrayBuffer>])).catch(
    (error) => {
      throw new InputError(
        `${path} cannot be read as a workbook: ${quoted(messageOf(error))}. Save it as CSV, and import that.`,
      );
    },
  );

  const names = sheets.map(({ sheet }) => sheet);
  const filled = sheets.filter(({ data }) => data.length > 1);
  const tables = filled.length > 1 ? filled.filter(({ data }) => hasTimes(data)) : filled;
  if (chosen === "*") {
    const notes = ["All sheets with times were read as one table, and its lines are counted through them all."];
    if (new Set(tables.map(({ data }) => String(data[0]))).size > 1) {
      throw new InputError(`The sheets of ${path} begin with different rows. Import each with --sheet.`);
    }
    return { table: new TextEncoder().encode(tables.map(({ data }) => asCsv(data)).join("")), isWorkbook: true, notes };
  }
  const found = chosen
    ? sheets.find(({ sheet }) => sheet.toLowerCase() === chosen.toLowerCase())
    : tables[0] ?? sheets[0];
  if (!found) throw new InputError(`${path} has no sheet ${quoted(chosen ?? "")}. ${suggest(chosen ?? "", names)}`);
  if (!chosen && tables.length > 1) {
    throw new InputError(
      `${path} has several sheets with times. Add --sheet with one of: ${
        tables.map(({ sheet }) => quoted(sheet)).join(", ")
      }. If they are the days or months of one log, "*" takes them all.`,
    );
  }
  const notes = sheets.length > 1 ? [`Only the sheet ${quoted(found.sheet)} was read. --sheet chooses another.`] : [];
  return { table: new TextEncoder().encode(asCsv(found.data)), isWorkbook: true, notes };
}

function extentOf(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)(\d+)/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters.toUpperCase()].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0),
    );
  }
  return xml.includes("sheetData") ? rows * columns : 0;
}

/** A cell that shows 58 % holds 0.58, and the library does not tell its format. These are the styles that show so. */
function percentStylesIn(styles?: Uint8Array): Set<string> {
  const xml = new TextDecoder().decode(styles);
  const formats = new Set(["9", "10"]);
  for (const [tag] of xml.matchAll(/<numFmt\s[^<>]*>/g)) {
    const code = /formatCode="([^"]*)"/.exec(tag)?.[1].replace(/&quot;.*?&quot;|\\./g, "");
    if (code?.includes("%")) formats.add(/numFmtId="(\d+)"/.exec(tag)?.[1] ?? "");
  }
  const used = xml.slice(xml.indexOf("<cellXfs"), xml.indexOf("</cellXfs>")).match(/<xf\s[^<>]*>/g) ?? [];
  return new Set(used.flatMap((tag, i) => formats.has(/numFmtId="(\d+)"/.exec(tag)?.[1] ?? "0") ? String(i) : []));
}

function withPercents(xml: string, styles: Set<string>): string {
  return xml.replace(
    /<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f[^<>]*>[^<]*<\/f>)?<v>([-\d.eE]+)<\/v>/g,
    (whole, place, style, value) =>
      styles.has(style) ? `<c ${place} t="str"><v>${numberText(100 * Number(value))} %</v>` : whole,
  );
}

/** A cover sheet may have the report's first and last date, and a table has a run of them. */
function hasTimes(rows: unknown[][]): boolean {
  const isTime = (cell: unknown) => cell instanceof Date || (typeof cell === "string" && isStamp(cell, true));
  const first = rows.slice(0, SEARCHED_ROWS);
  const isOfValues = (row: unknown[]) =>
    row.some(isTime) && row.some((cell) => !isTime(cell) && /^-?\d/.test(String(cell)));
  return first.some(isOfValues) || first.some((row) => row.filter(isTime).length > 2);
}

function asCsv(rows: unknown[][]): string {
  return rows.map((row) => `${row.map(cellText).join()}\n`).join("");
}

/** As a spreadsheet shows it at most. Three decimals get a fourth, so that they cannot pass for thousands. */
function numberText(value: number): string {
  return String(Number(value.toPrecision(15))).replace(/\.\d{3}$/, "$&0");
}

function cellText(cell: unknown): string {
  if (cell === null || cell === undefined) return "";
  if (typeof cell === "number") return numberText(cell);
  if (!(cell instanceof Date)) return `"${String(cell).replace(/\s+/g, " ").replaceAll('"', '""')}"`;
  if (Number.isNaN(cell.getTime())) return "#VALUE!";
  // A day number is a hair off the second, and says nothing of a zone.
  const [date, time] = new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString().slice(0, 19).split("T");
  return date < "1905" ? time : `${date} ${time}`.replace(" 00:00:00", "");
}
