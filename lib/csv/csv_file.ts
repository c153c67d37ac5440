import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { parse } from "csv-parse";
import { markedEncoding } from "../util/encoding.ts";
import { fileProblem, InputError, quoted } from "../util/errors.ts";

const MAX_ROW_CHARS = 2 ** 20;
const MAX_UNPACKED_BYTES = 64 * 2 ** 30;
/** Real logs pack some twenty times. Far more than that is not a log. */
const MAX_PACKING_RATIO = 500;
const LEGACY_ENCODING = "windows-1252";

export interface Row {
  /** Where the row starts, counted from 1. */
  line: number;
  cells: string[];
}

/** A CSV file, plain or gzipped and in any encoding, that can be read through as often as needed. */
export class CsvFile {
  /** How much of the file the latest pass has read, from 0 to 1. */
  progress = 0;
  encoding = "utf-8";
  /** Whether the encoding is only the likeliest one. */
  guessed = false;

  isWorkbook = false;
  /** What was chosen among several things in an archive. */
  notes: string[] = [];
  /** In place of the file, where that is an archive. */
  #unpacked?: Uint8Array;

  private constructor(readonly path: string, private size: number, private gzipped: boolean) {}

  /** A workbook's sheet, or the one table in a zip archive, reads as a CSV file too. */
  static async open(path: string, encoding?: string, sheet?: string): Promise<CsvFile> {
    const magic = new Uint8Array(6);
    let file: CsvFile;
    try {
      if (!Deno.statSync(path).isFile) throw new Error("it is not a plain file");
      using handle = Deno.openSync(path);
      handle.readSync(magic);
      file = new CsvFile(path, handle.statSync().size, magic[0] === 0x1f && magic[1] === 0x8b);
    } catch (error) {
      throw new InputError(`${path} cannot be read: ${fileProblem(error)}.`);
    }
    const start = String.fromCharCode(...magic);
    if (["\xd0\xcf\x11\xe0", "SQLite"].some((signature) => start.startsWith(signature))) {
      throw new InputError(
        `${path} is an old or locked workbook, or a database. Save it as CSV or .xlsx, and import that.`,
      );
    }
    if (start.startsWith("PK\x03\x04")) {
      const { table, isWorkbook, notes } = await (await import("./archive.ts")).unpackTable(path, sheet);
      [file.#unpacked, file.size, file.isWorkbook, file.notes] = [table, table.length, isWorkbook, notes];
    } else if (sheet) throw new InputError(`--sheet is for workbooks, and ${path} is none.`);
    await file.#chooseEncoding(file.isWorkbook ? "utf-8" : encoding);
    return file;
  }

  async #chooseEncoding(chosen?: string): Promise<void> {
    try {
      if (chosen) return void (this.encoding = new TextDecoder(chosen).encoding);
    } catch {
      throw new InputError(`--encoding ${quoted(chosen!)} is not known. Use a name such as utf-8 or windows-1250.`);
    }
    const utf8 = new TextDecoder("utf-8", { fatal: true });
    let [first, hasUtf8] = [true, false];
    for await (const chunk of this.#bytes()) {
      const marked = first && markedEncoding(chunk);
      if (marked) return void (this.encoding = marked);
      first = false;
      try {
        hasUtf8 = /[^\p{ASCII}]/u.test(utf8.decode(chunk, { stream: true })) || hasUtf8;
      } catch {
        if (hasUtf8 || /[^\p{ASCII}\ufffd]/u.test(new TextDecoder().decode(chunk))) {
          throw new InputError(
            `${this.path} is partly UTF-8 and partly not. Save it again, or name its encoding with --encoding.`,
          );
        }
        return void ([this.encoding, this.guessed] = [LEGACY_ENCODING, true]);
      }
    }
  }

  /** The file's first characters. */
  async start(chars: number): Promise<string> {
    let start = "";
    for await (const text of this.#text()) if ((start += text).length >= chars) break;
    return start;
  }

  /** The rows from line `fromLine` on, in batches, with cells trimmed. Those with nothing in them are left out. */
  async *rows(delimiter: string, fromLine: number): AsyncGenerator<Row[]> {
    let line = fromLine;
    const parser = parse({
      delimiter,
      record_delimiter: ["\r\r\n", "\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      max_record_size: MAX_ROW_CHARS,
    });
    pipeline(skipLines(this.#text(), fromLine - 1), parser, () => {});
    try {
      for await (const record of parser) {
        const rows: Row[] = [];
        for (let cells: string[] | null = record; cells; cells = parser.read()) {
          const row = { line: line++, cells };
          cells.forEach((cell, i) => {
            if (cell.includes("\n")) line += cell.split("\n").length - 1;
            // After an apostrophe, spaces belong to the text.
            row.cells[i] = cell[0] === "'" ? cell : cell.trim();
          });
          if (cells.some(Boolean)) rows.push(row);
        }
        yield rows;
      }
    } catch (error) {
      const { code, lines } = error as { code?: string; lines: number };
      if (!code?.startsWith("CSV_")) throw error;
      const unclosed = code === "CSV_QUOTE_NOT_CLOSED";
      const problem = code === "CSV_MAX_RECORD_SIZE"
        ? "A row is longer than 1 MiB, or a quote never closes"
        : "A quote is out of place or never closes";
      throw new InputError(`${this.path}, line ${unclosed ? line : fromLine - 1 + lines}: ${problem}.`);
    }
  }

  async *#text(): AsyncGenerator<string> {
    const decoder = new TextDecoder(this.encoding);
    let sinceLineEnd = 0;
    for await (const chunk of this.#bytes()) {
      const text = decoder.decode(chunk, { stream: true });
      sinceLineEnd = /[\r\n]/.test(text) ? 0 : sinceLineEnd + text.length;
      if (sinceLineEnd > MAX_ROW_CHARS) throw new InputError(`${this.path} has a line longer than the limit of 1 MiB.`);
      yield text;
    }
    yield decoder.decode();
  }

  async *#bytes(): AsyncGenerator<Uint8Array> {
    if (this.#unpacked) {
      for (let at = 0; at < this.size; this.progress = Math.min(1, at / this.size)) {
        yield this.#unpacked.subarray(at, at += 2 ** 16);
      }
      return;
    }
    const raw = createReadStream(this.path);
    let unpacked = 0;
    try {
      for await (const chunk of this.gzipped ? pipeline(raw, createGunzip(), () => {}) : raw) {
        unpacked += chunk.length;
        if (unpacked > Math.min(MAX_UNPACKED_BYTES, 2 ** 24 + MAX_PACKING_RATIO * raw.bytesRead)) {
          throw new InputError(
            `${this.path} unpacks to more than the limit of ${
              unpacked > MAX_UNPACKED_BYTES ? "64 GiB" : `${MAX_PACKING_RATIO} times its packed size`
            }.`,
          );
        }
        this.progress = raw.bytesRead / this.size;
        yield chunk;
      }
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${this.path} is cut short or damaged: ${fileProblem(error)}. Copy it again.`);
    } finally {
      raw.destroy();
    }
  }
}

export const LINE_END = /\r\r\n|\r\n|\n|\r/;

/** Lines above the header are not CSV, and may hold a lone quote, so the parser never sees them. */
async function* skipLines(texts: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let held = "";
  for await (const text of texts) {
    held += text;
    for (let end; count > 0 && (end = LINE_END.exec(held)) && end.index + 3 <= held.length; count--) {
      held = held.slice(end.index + end[0].length);
    }
    if (count > 0) continue;
    yield held;
    held = "";
  }
}
