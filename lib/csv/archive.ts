// Takes the table out of a zip archive: a workbook's sheet, or a CSV file. It is loaded only for such a file.
import { unzipSync } from "fflate";
import { InputError, quoted } from "../util/errors.ts";

/** All of it is held in memory, several times over. */
const MAX_UNPACKED_BYTES = 64 * 2 ** 20;
const MAX_ENTRIES = 1000;

export interface Unpacked {
  /** As CSV. */
  table: Uint8Array;
  isWorkbook: boolean;
  notes: string[];
}

export async function unpackTable(path: string, sheet?: string): Promise<Unpacked> {
  const tooLarge = new InputError(
    `${path} unpacks to more than the limit of 64 MiB for a workbook or a zip archive. Save or unpack it as CSV, which may be far larger.`,
  );
  if (Deno.statSync(path).size > MAX_UNPACKED_BYTES) throw tooLarge;
  let [bytes, count] = [0, 0];
  let entries: Record<string, Uint8Array>;
  try {
    // No entry is unpacked past the size that it declares.
    entries = unzipSync(Deno.readFileSync(path), {
      filter({ name, originalSize, size }) {
        if (++count > MAX_ENTRIES) throw new InputError(`${path} holds more than the limit of ${MAX_ENTRIES} files.`);
        if (
          !/\.(xml|rels|csv|tsv|txt)$/i.test(name) ||
          /(^|\/)(__MACOSX\/|\._)|^xl\/(charts|drawings|pivot|calcChain)/.test(name)
        ) return false;
        if ((bytes += Math.max(originalSize, size)) > MAX_UNPACKED_BYTES) throw tooLarge;
        return true;
      },
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${path} is a workbook or an archive that is cut short or damaged. Save it as CSV, or copy it again.`,
    );
  }
  const names = Object.keys(entries);
  if (names.includes("xl/workbook.xml")) return await (await import("./workbook.ts")).readSheet(path, entries, sheet);
  const tables = names.filter((name) => /\.(csv|tsv|txt)$/i.test(name));
  if (tables.length === 1) return { table: entries[tables[0]], isWorkbook: false, notes: [] };
  throw new InputError(
    tables.length
      ? `${path} holds several tables, such as ${quoted(tables[0])}. Unpack it, and import those.`
      : `${path} is neither an .xlsx workbook nor an archive of a CSV file. Save it as CSV, and import that.`,
  );
}
