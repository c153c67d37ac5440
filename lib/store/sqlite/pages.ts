import { ByteReader, ByteWriter } from "../codec/bytes.ts";
import { readColumn, writeColumn } from "../codec/column.ts";
import { quick } from "../codec/residuals.ts";
import type { Records } from "./records.ts";

/** A record of equally long columns of numbers, NaN where empty. Rollups and the ledger are kept in these. */
export type Page = number[][];

export function emptyPage(columns: number, cells: number): Page {
  return Array.from({ length: columns }, () => new Array<number>(cells).fill(NaN));
}

export function readPage(records: Records, key: number, cells: number): Page | undefined {
  const bytes = records.get(key);
  if (!bytes) return undefined;
  const page: Page = [];
  for (const input = new ByteReader(bytes); !input.done;) page.push(readColumn(input, cells, quick) as number[]);
  return page;
}

/** Stores a page, or deletes it if its first column is empty. */
export function writePage(records: Records, key: number, page: Page): void {
  if (page[0].every(Number.isNaN)) return records.delete(key);
  const out = new ByteWriter();
  for (const column of page) writeColumn(out, column, quick);
  records.put(key, out.finish());
}
