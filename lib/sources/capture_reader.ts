// What a protocol gives `skerry decode`: a reader that uses the same decoders as the live source.
import type { Value } from "../model/reading.ts";
import { linesOf } from "../util/lines.ts";

/** A reading, what is wrong with a part of the file, or a remark on the whole. */
export type Finding = { device: string; values: Record<string, Value> } | { problem: string } | { note: string };

/** The options are the config of the source that `--source` names, if any, and the protocol's own flags. */
export type CaptureReader<Options = { id?: string }> = (
  bytes: AsyncIterable<Uint8Array>,
  options: Options,
) => AsyncGenerator<Finding>;

const MAX_LINE_LENGTH = 2 ** 22;

/** The lines that are neither empty nor comments, with their numbers. */
export async function* meaningfulLines(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<[string, number]> {
  for await (const line of linesOf(bytes, MAX_LINE_LENGTH)) if (line[0] && !line[0].startsWith("#")) yield line;
}

/** Reads `length` bytes or more ahead, to tell what form a file has. `whole` still begins with them. */
export async function withStart(
  file: AsyncIterable<Uint8Array>,
  length: number,
): Promise<{ start: Uint8Array; whole: AsyncIterable<Uint8Array> }> {
  const chunks = file[Symbol.asyncIterator]();
  const first: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0, next; size < length && !(next = await chunks.next()).done; size += next.value.length) {
    first.push(new Uint8Array(next.value));
  }
  const start = await new Blob(first).bytes();
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { start, whole: whole() };
}
