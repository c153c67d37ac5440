import { allSeconds, emptySeries, lowerBound, type Series, spread } from "../series.ts";
import { ByteReader, ByteWriter, DamageError } from "./bytes.ts";
import { readColumn, writeColumn } from "./column.ts";
import { readIntegers, writeIntegers } from "./integers.ts";
import type { ResidualCoder } from "./residuals.ts";

/** Several metrics' values, by metric number. */
export type Columns = Map<number, Series>;

const [out, column] = [new ByteWriter(), new ByteWriter()];

/** Encodes columns around one shared list of times. Each can be decoded without the others. */
export function encodeBlock(columns: Columns, coder: ResidualCoder): Uint8Array {
  return encodeBlockBriefly(columns, coder).slice();
}

/** As `encodeBlock`, in a buffer that the next call reuses. */
export function encodeBlockBriefly(columns: Columns, coder: ResidualCoder): Uint8Array {
  const seconds = allSeconds(columns.values());
  out.length = 0;
  out.unsigned(seconds.length);
  writeIntegers(out, seconds, coder);
  let previous = 0;
  for (const metric of [...columns.keys()].sort((a, b) => a - b)) {
    const series = columns.get(metric)!;
    column.length = 0;
    writeColumn(column, spread(series, seconds), coder);
    out.unsigned(metric - previous);
    out.unsigned(column.length);
    out.append(column);
    previous = metric;
  }
  return out.finish();
}

/** An encoded block, whose columns are decoded on demand. */
export class Block {
  /** Rows times columns: the work of decoding all of it. */
  readonly cells: number;
  #seconds: number[];
  #encoded = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array, private coder: ResidualCoder, maxCells = Infinity) {
    const input = new ByteReader(bytes);
    this.#seconds = readIntegers(input, input.count(maxCells), coder);
    for (let metric = 0; !input.done;) this.#encoded.set(metric += input.unsigned(), input.chunk());
    this.cells = Math.max(1, this.#seconds.length) * Math.max(1, this.#encoded.size);
    if (this.cells > maxCells) throw new DamageError("a block is past its limit");
  }

  /** Columns may share their `seconds`, so treat the result as read-only. What is not `before` may be left out. */
  column(metric: number, before = Infinity): Series | undefined {
    const encoded = this.#encoded.get(metric);
    if (!encoded) return undefined;
    const rows = this.#seconds.length;
    const cells = readColumn(new ByteReader(encoded), rows, this.coder, lowerBound(this.#seconds, before));
    if (!cells.includes(NaN)) {
      return { seconds: cells.length < rows ? this.#seconds.slice(0, cells.length) : this.#seconds, values: cells };
    }
    const series = emptySeries();
    cells.forEach((cell, i) => {
      if (Number.isNaN(cell)) return;
      series.seconds.push(this.#seconds[i]);
      series.values.push(cell);
    });
    return series;
  }

  columns(): Columns {
    return new Map([...this.#encoded.keys()].map((metric) => [metric, this.column(metric)!]));
  }
}
