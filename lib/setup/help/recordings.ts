import { Buffer } from "node:buffer";
import type { Recording } from "../../model/setup_help.ts";
import { isReplay } from "../../sources/common_fields.ts";
import { DESCRIPTORS, type SourceConfig } from "../../sources/source_types.ts";
import { listFolder } from "../../util/files.ts";
import type { Censor } from "./censor.ts";

const NAME = /^([a-z][a-z\d_]*)(?:\.\d)?\.([a-z]+)$/;
const CHUNK_BYTES = 2 ** 16;

/** The newest first. Only plain files that a source would name so, and none of a source that replays a file. */
export function listRecordings(folder: string, sources: SourceConfig[]): Recording[] {
  return listFolder(folder).flatMap((name) => {
    const [, source, ending] = NAME.exec(name) ?? [];
    if (!source || !DESCRIPTORS.some(({ recordsAs }) => recordsAs === ending)) return [];
    if (sources.some((config) => config.id === source && isReplay(config))) return [];
    try {
      const { isFile, size, mtime } = Deno.lstatSync(`${folder}/${name}`);
      return isFile ? [{ name, source, bytes: size, time: mtime?.getTime() ?? 0 }] : [];
    } catch {
      // It has just been given the next number.
      return [];
    }
  }).sort((a, b) => b.time - a.time);
}

/** The file is opened at the first read, so an answer that nobody reads holds none. */
export function readRecording(path: string, censor: Censor): ReadableStream<Uint8Array> {
  return ReadableStream.from(chunksOf(path, censor));
}

async function* chunksOf(path: string, censor: Censor): AsyncGenerator<Uint8Array> {
  const file = await Deno.open(path);
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    let held: Uint8Array = new Uint8Array();
    for (let count; (count = await file.read(buffer)) !== null;) {
      const bytes = censor.bytes(Buffer.concat([held, buffer.subarray(0, count)]));
      // The end may be the start of a secret.
      const safe = Math.max(0, bytes.length - censor.longest);
      held = new Uint8Array(bytes.subarray(safe));
      if (safe) yield new Uint8Array(bytes.subarray(0, safe));
    }
    if (held.length) yield held;
  } finally {
    file.close();
  }
}
