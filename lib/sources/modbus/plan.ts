import { isBitTable, type ModbusProfile, type Table, tableOf, TABLES, wordCount } from "./profile.ts";

const MAX_WORDS = 125;
const MAX_BITS = 2000;
const DEFAULT_GAP = 16;

/** A run of addresses in one table. */
export interface Range {
  table: Table;
  address: number;
  count: number;
}

/** With `many`, one word goes by the function for several. */
export interface Written extends Range {
  words: number[];
  many?: boolean;
}

/** One request, and the registers that it fetches, in address order. */
export interface Read extends Range {
  parts: (Range & { name: string })[];
}

function readOf(parts: Read["parts"]): Read {
  const { table, address } = parts[0];
  return { table, address, count: Math.max(...parts.map((part) => part.address + part.count)) - address, parts };
}

/** Merges a profile's registers into as few requests as its gap and the protocol allow. */
export function planReads(profile: ModbusProfile): Read[] {
  const parts = Object.entries(profile.registers)
    .map(([name, register]) => ({
      name,
      table: tableOf(register, profile),
      address: register.address,
      count: wordCount(register),
    }))
    .sort((a, b) => TABLES.indexOf(a.table) - TABLES.indexOf(b.table) || a.address - b.address);
  const reads: Read[] = [];
  for (const part of parts) {
    const last = reads.at(-1);
    const joins = last?.table === part.table &&
      part.address - (last.address + last.count) <= (profile.max_gap ?? DEFAULT_GAP) &&
      part.address + part.count - last.address <= (isBitTable(part.table) ? MAX_BITS : MAX_WORDS);
    if (joins) reads[reads.length - 1] = readOf([...last.parts, part]);
    else reads.push(readOf([part]));
  }
  return reads;
}

/** Cuts a read at each of the addresses where a device's blocks begin. */
export function cutIntoBlocks({ parts }: Read, blocks: number[] = []): Read[] {
  return [...Map.groupBy(parts, ({ address }) => blocks.filter((first) => first <= address).length).values()].map(
    readOf,
  );
}

/** Halves a refused read at its widest gap, where a hole is likeliest. Undefined if it is one register already. */
export function splitRead({ parts }: Read): [Read, Read] | undefined {
  let best = 0;
  let bestScore = -Infinity;
  for (let i = 1; i < parts.length; i++) {
    const [before, part] = [parts[i - 1], parts[i]];
    if (part.address === before.address && part.count === before.count) continue;
    const nearMiddle = -Math.abs(i / parts.length - 0.5);
    const score = part.address - before.address - before.count + nearMiddle;
    if (score > bestScore) [best, bestScore] = [i, score];
  }
  return best ? [readOf(parts.slice(0, best)), readOf(parts.slice(best))] : undefined;
}
