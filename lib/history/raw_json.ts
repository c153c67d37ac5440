import { ByteReader, ByteWriter } from "../store/codec/bytes.ts";
import type { Cell } from "../store/codec/column.ts";
import { readIntegers, writeIntegers } from "../store/codec/integers.ts";
import { quick } from "../store/codec/residuals.ts";
import { type RawSource, windows } from "./paging.ts";

/** Values up to this many bytes of JSON wait in memory while the times go out. More are read a second time. */
const HELD_BYTES = 500_000;

/**
 * Streams `"time":[…],"value":[…]` for one metric in bounded memory. The times that went out are remembered, at a few
 * bytes a window, so that readings which arrive between the two passes cannot put a value beside the wrong time.
 */
export async function* rawSeriesJson(
  source: RawSource,
  metric: string,
  from: number,
  to: number,
): AsyncGenerator<string> {
  const sent = new ByteWriter();
  const held: string[] = [];
  let heldBytes = 0;
  let comma = "";
  yield `"time":[`;
  for await (const [{ seconds, values }] of windows(source, [metric], from, to)) {
    if (!seconds.length) continue;
    yield `${comma}${seconds.map((second) => second * 1000).join()}`;
    if (heldBytes < HELD_BYTES) heldBytes += held[held.push(comma + listOf(values)) - 1].length;
    else {
      sent.unsigned(seconds.length);
      writeIntegers(sent, seconds, quick);
    }
    comma = ",";
  }
  yield `],"value":[${held.splice(0).join("")}`;
  for (const input = new ByteReader(sent.finish()); !input.done;) {
    yield `,${listOf(await valuesAt(source, metric, readIntegers(input, input.unsigned(), quick)))}`;
  }
  yield "]";
}

/** The values at exactly these seconds; null for one that retention has dropped since. */
async function valuesAt(source: RawSource, metric: string, wanted: number[]): Promise<(Cell | null)[]> {
  const found: (Cell | null)[] = [];
  for await (const [{ seconds, values }] of windows(source, [metric], wanted[0], wanted[wanted.length - 1] + 1)) {
    seconds.forEach((second, i) => {
      while (wanted[found.length] < second) found.push(null);
      if (wanted[found.length] === second) found.push(values[i]);
    });
  }
  while (found.length < wanted.length) found.push(null);
  return found;
}

function listOf(values: (Cell | null)[]): string {
  return JSON.stringify(values).slice(1, -1);
}
