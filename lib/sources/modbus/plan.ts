import { isBitTable, type ModbusProfile, type Register, type Table, tableOf, TABLES, wordCount } from "./profile.ts";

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
  /** `at` is the place among its register's words, of a part that is one word of two. */
  parts: (Range & { name: string; at?: number })[];
}

function readOf(parts: Read["parts"]): Read {
  const { table, address } = parts[0];
  return { table, address, count: Math.max(...parts.map((part) => part.address + part.count)) - address, parts };
}

function partsOf(name: string, register: Register, profile: ModbusProfile): Read["parts"] {
  const { address, high_address } = register;
  const table = tableOf(register, profile);
  if (high_address === undefined) return [{ name, table, address, count: wordCount(register) }];
  const isLowFirst = (register.word_order ?? profile.word_order) === "low_first";
  return (isLowFirst ? [address, high_address] : [high_address, address])
    .map((address, at) => ({ name, table, address, count: 1, at }));
}

/** Merges a profile's registers into as few requests as its limits and the protocol allow. */
export function planReads(profile: ModbusProfile): Read[] {
  const parts = Object.entries(profile.registers)
    .flatMap(([name, register]) => partsOf(name, register, profile))
    .sort((a, b) => TABLES.indexOf(a.table) - TABLES.indexOf(b.table) || a.address - b.address);
  const { blocks = [], block_size = Infinity, max_read = MAX_WORDS } = profile;
  const blockOf = (address: number) =>
    Math.floor(address / block_size) + blocks.filter((first) => first <= address).length;
  const reads: Read[] = [];
  for (const part of parts) {
    const last = reads.at(-1);
    const joins = last?.table === part.table && blockOf(last.address) === blockOf(part.address + part.count - 1) &&
      part.address - (last.address + last.count) <= (profile.max_gap ?? DEFAULT_GAP) &&
      part.address + part.count - last.address <= (isBitTable(part.table) ? MAX_BITS : max_read);
    if (joins) reads[reads.length - 1] = readOf([...last.parts, part]);
    else reads.push(readOf([part]));
  }
  return reads;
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
