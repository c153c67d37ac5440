import { unframe } from "../codec/frame.ts";
import { PAGE_SIZE } from "./records.ts";

// Reads records straight from SQLite's pages, as its file format document lays them out. It needs no header, schema
// or tree, so a bad page costs only the records that are on it. The checksum has the last word on each record.

const TABLE_LEAF = 13;
const MAX_LOCAL = PAGE_SIZE - 35;
const MIN_LOCAL = Math.floor((PAGE_SIZE - 12) * 32 / 255) - 23;
const MAX_RECORD = 256 * 2 ** 20;

export interface Carved {
  key: number;
  payload: Uint8Array;
}

/** Yields, for each page of a damaged file, the whole records that start on it. */
export function* carve(path: string): Generator<Carved[]> {
  using file = Deno.openSync(path);
  const readPage = (number: number) => {
    const page = new Uint8Array(PAGE_SIZE);
    file.seekSync((number - 1) * PAGE_SIZE, Deno.SeekMode.Start);
    file.readSync(page);
    return new DataView(page.buffer);
  };
  const pages = file.statSync().size / PAGE_SIZE;
  for (let number = 2; number <= pages; number++) {
    const found: Carved[] = [];
    const page = attempt(() => readPage(number));
    const cells = page?.getUint8(0) === TABLE_LEAF ? page.getUint16(3) : 0;
    for (let cell = 0; cell < cells; cell++) {
      const record = attempt(() => readCell(page!, page!.getUint16(8 + 2 * cell), readPage));
      if (record) found.push(record);
    }
    yield found;
  }
}

/** Anything may be wrong in a damaged file, the disk's own reads included. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function readCell(page: DataView, at: number, readPage: (number: number) => DataView): Carved | undefined {
  const varint = () => {
    let [value, byte] = [0, 128];
    while (byte >= 128) value = value * 128 + ((byte = page.getUint8(at++)) & 127);
    return value;
  };
  const [size, key] = [varint(), varint()];
  if (size > MAX_RECORD) return undefined;
  const spill = MIN_LOCAL + (size - MIN_LOCAL) % (PAGE_SIZE - 4);
  const local = size <= MAX_LOCAL ? size : spill <= MAX_LOCAL ? spill : MIN_LOCAL;
  const row = new Uint8Array(size);
  row.set(new Uint8Array(page.buffer, at, local));
  for (let filled = local, link = at + local; filled < size; filled += PAGE_SIZE - 4, link = 0) {
    page = readPage(page.getUint32(link));
    row.set(new Uint8Array(page.buffer, 4, Math.min(PAGE_SIZE - 4, size - filled)), filled);
  }
  // The row's first byte is the length of its header, and the blob is all that follows.
  return { key, payload: unframe(key, row.subarray(row[0])) };
}
