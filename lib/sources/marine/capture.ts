// Reads a marine log. Every sender's values are given, where a live source would keep to one.
import { linesOf } from "../../util/lines.ts";
import type { Finding } from "../capture_reader.ts";
import type { WiredConfig } from "./config.ts";
import { decoderFor, type DecoderOptions } from "./decoders.ts";
import { Fixes } from "./fixes.ts";
import type { Outcome } from "./message.ts";
import { Refiner } from "./refine.ts";

type CaptureOptions = DecoderOptions & { id?: string; variation?: number };

const MAX_FILE_LINE = 2 ** 22;
const SNIFF = 4096;
/** Most logs have no times, so each message counts as this many milliseconds. */
const MESSAGE_TIME = 20;

export async function* readMarine(
  type: WiredConfig["type"],
  bytes: AsyncIterable<Uint8Array>,
  options: CaptureOptions,
): AsyncGenerator<Finding> {
  const { id = type, variation } = options;
  const refiner = new Refiner(variation);
  const fixes = new Fixes();
  let now = 0;
  const unknown = new Map<string, number>();
  /** Each part's senders, in the order that they spoke. */
  const senders = new Map<string, string[]>();
  for await (const [outcome, place] of outcomesOf(type, bytes, options)) {
    if ("problem" in outcome) {
      yield { problem: `${place}: ${outcome.problem}.` };
      continue;
    }
    if (!outcome.observations && unknown.size < 1000) unknown.set(outcome.type, (unknown.get(outcome.type) ?? 0) + 1);
    const refined = outcome.observations?.map((one) => refiner.refine(one)) ?? [];
    for (const { part, values } of fixes.judge(outcome, refined, now += MESSAGE_TIME)) {
      const twins = part && type === "nmea2000" ? senders.getOrInsert(part.name, []) : [];
      const twin = twins.indexOf(outcome.sender) + 1 || twins.push(outcome.sender);
      yield { device: [id, part?.name, twin > 1 && twin].filter(Boolean).join("_"), values };
    }
  }
  const types = [...unknown].sort(([, a], [, b]) => b - a).map(([type, count]) => `${type} (${count})`);
  if (types.length) yield { note: `Not read: ${types.slice(0, 30).join(", ")}${types.length > 30 ? ", …" : ""}.` };
}

async function* outcomesOf(
  type: WiredConfig["type"],
  bytes: AsyncIterable<Uint8Array>,
  options: CaptureOptions,
): AsyncGenerator<[Outcome, place: string]> {
  const [start, chunks] = await peek(bytes);
  const holds = (...marker: number[]) => start.some((_, i) => marker.every((byte, n) => start[i + n] === byte));
  const ebl = start[0] === 0x1b && start[1] === 1;
  const isBinary = type === "nmea2000" ? ebl || holds(0x10, 2, 0x93) : type === "seatalk" && holds(0xff, 0);
  const decoder = decoderFor(type, {
    ...options,
    ebl,
    format: isBinary ? "ngt1" : "text",
    parity: !isBinary ? "none" : options.parity === "odd" ? "odd" : "space",
  });
  if (isBinary) {
    let count = 0;
    for await (const chunk of chunks) for (const one of decoder.bytes!(chunk)) yield [one, `Message ${++count}`];
    return;
  }
  for await (const [line, number] of linesOf(chunks, MAX_FILE_LINE)) {
    const outcome = line && !line.startsWith("#") && decoder.line!(line);
    if (outcome) yield [outcome, `Line ${number}`];
  }
}

/** A stream's first bytes, and then all of it. */
async function peek(bytes: AsyncIterable<Uint8Array>): Promise<[number[], AsyncIterable<Uint8Array>]> {
  const iterator = bytes[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let size = 0, next; size < SNIFF && !(next = await iterator.next()).done; size += next.value.length) {
    first.push(next.value);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    yield* first;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [first.flatMap((chunk) => [...chunk.subarray(0, SNIFF)]), all()];
}
