import { type ByteReader, ByteWriter, DamageError } from "./bytes.ts";
import { chooseGrid, fromGrid, toGrid } from "./grid.ts";
import { readIntegers, writeIntegers } from "./integers.ts";
import type { ResidualCoder } from "./residuals.ts";

/** A number, a text, or NaN where the row has no value. */
export type Cell = number | string;

const MIXED = 16;
// What a run of rows holds. From FIRST_LITERAL on, it is an entry in the column's table of literals.
const ON_GRID = 0;
const MISSING = 1;
const FIRST_LITERAL = 2;

/** Writes cells without loss. The reader must be told how many there are. */
export function writeColumn(out: ByteWriter, cells: readonly Cell[], coder: ResidualCoder): void {
  const grid = chooseGrid(cells);
  const plain = allOnGrid(cells, grid);
  if (plain) {
    out.byte(grid);
    return writeIntegers(out, plain, coder);
  }
  const integers: number[] = [];
  const literals: Cell[] = [];
  const literalKinds = new Map<Cell | null, number>();
  const kinds: number[] = [];
  const runs: number[] = [];
  for (const cell of cells) {
    let kind = MISSING;
    if (!Number.isNaN(cell)) {
      const integer = typeof cell === "number" ? toGrid(cell, grid) : NaN;
      if (Number.isNaN(integer)) {
        // A Map takes -0 for 0, but 0 is on every grid and never gets here.
        kind = literalKinds.get(cell) ?? FIRST_LITERAL + literals.push(cell) - 1;
        literalKinds.set(cell, kind);
      } else {
        kind = ON_GRID;
        integers.push(integer);
      }
    }
    if (kinds.length && kind === kinds[kinds.length - 1]) runs[runs.length - 1]++;
    else {
      kinds.push(kind);
      runs.push(1);
    }
  }
  out.byte(grid + MIXED);
  writeLiterals(out, literals);
  writeRuns(out, kinds, runs, coder);
  writeIntegers(out, integers, coder);
}

/**
 * Writes what `writeColumn` would for `count` cells of which only `numbers` are there. They begin at the first of
 * `edges`, end at the next, and so on. Returns false, having written nothing, if they do not fit one grid.
 */
export function writeSparseColumn(
  out: ByteWriter,
  numbers: number[],
  edges: number[],
  count: number,
  coder: ResidualCoder,
): boolean {
  const grid = chooseGrid(numbers);
  const integers = allOnGrid(numbers, grid);
  if (!integers) return false;
  const isMixed = numbers.length < count;
  out.byte(grid + (isMixed ? MIXED : 0));
  if (isMixed) out.append(gapsOf(edges, count, coder));
  writeIntegers(out, integers, coder);
  return true;
}

/** The columns of a page have the same gaps, and so have most pages that follow it. */
const lastGaps = {
  edges: [] as number[],
  count: 0,
  coder: undefined as ResidualCoder | undefined,
  out: new ByteWriter(),
};

function gapsOf(edges: number[], count: number, coder: ResidualCoder): ByteWriter {
  const { out, edges: before } = lastGaps;
  const isAsBefore = count === lastGaps.count && coder === lastGaps.coder && edges.length === before.length &&
    edges.every((edge, i) => edge === before[i]);
  if (isAsBefore) return out;
  const [kinds, runs]: number[][] = [[], []];
  for (let i = 0, at = 0; i <= edges.length; at = edges[i++]) {
    const end = i < edges.length ? edges[i] : count;
    if (end === at) continue;
    kinds.push(i % 2 ? ON_GRID : MISSING);
    runs.push(end - at);
  }
  out.length = 0;
  writeLiterals(out, []);
  writeRuns(out, kinds, runs, coder);
  Object.assign(lastGaps, { edges, count, coder });
  return out;
}

function allOnGrid(cells: readonly Cell[], grid: number): number[] | undefined {
  const integers = new Array<number>(cells.length);
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell !== "number" || Number.isNaN(integers[i] = toGrid(cell, grid))) return undefined;
  }
  return integers;
}

function writeRuns(out: ByteWriter, kinds: number[], runs: number[], coder: ResidualCoder): void {
  out.unsigned(runs.length);
  writeIntegers(out, kinds, coder);
  writeIntegers(out, runs, coder);
}

/** With `least`, it may stop after that many cells, and nothing more can then be read from `input`. */
export function readColumn(input: ByteReader, count: number, coder: ResidualCoder, least = count): Cell[] {
  const header = input.byte();
  const readNumbers = (length: number) => {
    const numbers = readIntegers(input, length, coder);
    const grid = header % MIXED;
    if (grid) { for (let i = 0; i < length; i++) numbers[i] = fromGrid(numbers[i], grid); }
    return numbers;
  };
  if (header < MIXED) return readNumbers(least);

  const literals = readLiterals(input, count);
  const runCount = input.count(count);
  const kinds = readIntegers(input, runCount, coder);
  const runs = readIntegers(input, runCount, coder);
  if (runs.some((run) => run < 1) || runs.reduce((sum, run) => sum + run, 0) !== count) {
    throw new DamageError("a column's runs do not add up");
  }
  const numbers = readNumbers(runs.reduce((sum, run, i) => kinds[i] === ON_GRID ? sum + run : sum, 0));
  const cells: Cell[] = [];
  let next = 0;
  kinds.forEach((kind, i) => {
    const filler = kind === MISSING ? NaN : literals[kind - FIRST_LITERAL];
    for (let left = runs[i]; left > 0; left--) cells.push(kind === ON_GRID ? numbers[next++] : filler);
  });
  return cells;
}

function writeLiterals(out: ByteWriter, literals: Cell[]): void {
  out.unsigned(literals.length);
  for (const literal of literals) {
    out.byte(typeof literal === "string" ? 1 : 0);
    if (typeof literal === "string") out.text(literal);
    else out.double(literal);
  }
}

function readLiterals(input: ByteReader, limit: number): Cell[] {
  return Array.from({ length: input.count(limit) }, () => input.byte() ? input.text() : input.double());
}
