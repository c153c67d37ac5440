// A file's values on their way into history: read and checked, and kept by metric so that they can go in by time.
// It is scratch, and no other run of Skerry reads it.
import type { DeviceInfo } from "../../model/device.ts";
import type { ImportResult } from "../../model/import_report.ts";
import { ByteReader, ByteWriter } from "../codec/bytes.ts";
import { readIntegers, writeIntegers } from "../codec/integers.ts";
import { quick } from "../codec/residuals.ts";
import type { Gait } from "../energy/seam.ts";
import { concat, merge, type Series, slice } from "../series.ts";
import type { Stretch } from "../stretches.ts";

const VERSION = 1;
const CHUNK_VALUES = 4096;
const [THOUSANDTHS, DOUBLES, JSON_CELLS] = [0, 1, 2];

/** Values from second `from` up to `to`, at a place in the file. */
export type Chunk = [from: number, to: number, count: number, offset: number, length: number];

export interface StagedMetric {
  id: string;
  /** The one that its values are in. */
  unit: string;
  /** In the order in which they were read. The later one wins a second. */
  chunks: Chunk[];
  holds?: Stretch[];
  gait?: Gait;
}

export interface Manifest {
  name: string;
  overwrite: boolean;
  /** Its headings are metrics' ids, as in Skerry's own export. */
  ownForm: boolean;
  /** What the file tells of its devices. What history knows outranks it. */
  devices: DeviceInfo[];
  metrics: StagedMetric[];
  result: ImportResult;
}

export class StagedWriter {
  #file: Deno.FsFile;
  #offset = 0;

  constructor(path: string) {
    this.#file = Deno.openSync(path, { write: true, createNew: true, mode: 0o600 });
  }

  add({ seconds, values }: Series): Chunk[] {
    const chunks: Chunk[] = [];
    for (let i = 0; i < seconds.length; i += CHUNK_VALUES) {
      const part = { seconds: seconds.slice(i, i + CHUNK_VALUES), values: values.slice(i, i + CHUNK_VALUES) };
      const offset = this.#offset;
      encodeChunk(part).forEach((bytes) => this.#write(bytes));
      chunks.push([seconds[i], part.seconds.at(-1)! + 1, part.seconds.length, offset, this.#offset - offset]);
    }
    return chunks;
  }

  finish(manifest: Manifest): void {
    const offset = this.#offset;
    this.#write(new TextEncoder().encode(JSON.stringify(manifest)));
    this.#write(new Uint8Array(Float64Array.of(offset, VERSION).buffer));
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }

  #write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
    this.#offset += bytes.length;
  }
}

export class StagedFile {
  readonly manifest: Manifest;
  #file: Deno.FsFile;
  #decoded = new Map<Chunk, Series>();

  constructor(path: string) {
    this.#file = Deno.openSync(path);
    try {
      const end = this.#file.statSync().size - 16;
      const [offset, version] = new Float64Array(this.#read(end, 16).buffer);
      if (version !== VERSION) throw new Error(`${path} is not a whole staged import`);
      this.manifest = JSON.parse(new TextDecoder().decode(this.#read(offset, end - offset)));
    } catch (error) {
      this.#file.close();
      throw error;
    }
  }

  series({ chunks }: StagedMetric, from: number, to: number): Series {
    const wanted = chunks.filter((chunk) => chunk[0] < to && chunk[1] > from);
    const parts = wanted.map((chunk) => {
      const [, , count, offset, length] = chunk;
      return slice(
        this.#decoded.getOrInsertComputed(chunk, () => decodeChunk(this.#read(offset, length), count)),
        from,
        to,
      );
    });
    return wanted.every(([start], i) => !i || start >= wanted[i - 1][1]) ? concat(parts) : mergeAll(parts);
  }

  /** Frees the memory of the values before a second. */
  release(before: number): void {
    for (const chunk of this.#decoded.keys()) if (chunk[1] <= before) this.#decoded.delete(chunk);
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }

  #read(offset: number, length: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(length);
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let done = 0; done < length;) {
      const count = this.#file.readSync(bytes.subarray(done));
      if (!count) throw new Error("a staged import is cut short");
      done += count;
    }
    return bytes;
  }
}

function mergeAll(parts: Series[]): Series {
  const half = parts.length >> 1;
  return half ? merge(mergeAll(parts.slice(0, half)), mergeAll(parts.slice(half))) : parts[0];
}

/** The values come first, where a typed array can lie over them. Speed matters here more than size. */
function encodeChunk({ seconds, values }: Series): Uint8Array[] {
  const out = new ByteWriter();
  writeIntegers(out, seconds, quick);
  const small = new Int32Array(values.length);
  let kind = THOUSANDTHS;
  for (let i = 0; i < values.length && kind !== JSON_CELLS; i++) {
    const value = values[i];
    if (typeof value !== "number") kind = JSON_CELLS;
    else if (small[i] = Math.round(1000 * value), !Object.is(small[i] / 1000, value)) kind = DOUBLES;
  }
  if (kind === JSON_CELLS) out.text(JSON.stringify(values));
  out.byte(kind);
  if (kind === JSON_CELLS) return [out.finish()];
  return [new Uint8Array((kind === DOUBLES ? new Float64Array(values as number[]) : small).buffer), out.finish()];
}

function decodeChunk(bytes: Uint8Array<ArrayBuffer>, count: number): Series {
  const kind = bytes.at(-1)!;
  const input = new ByteReader(bytes.subarray([4, 8, 0][kind] * count));
  const seconds = readIntegers(input, count, quick);
  if (kind === JSON_CELLS) return { seconds, values: JSON.parse(input.text()) };
  const stored = kind === DOUBLES ? new Float64Array(bytes.buffer, 0, count) : new Int32Array(bytes.buffer, 0, count);
  const [values, divisor] = [new Array<number>(count), kind === DOUBLES ? 1 : 1000];
  for (let i = 0; i < count; i++) values[i] = stored[i] / divisor;
  return { seconds, values };
}
