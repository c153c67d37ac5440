import { type CaptureReader, type Finding, meaningfulLines, withStart } from "../capture_reader.ts";
import { type BmsConfig, MAX_PACKS } from "./config.ts";
import { FrameFinder } from "./frame_finder.ts";
import { PackNames } from "./pack_names.ts";
import type { BmsProtocol, Outcome } from "./protocol.ts";
import { bytesOfLine, isText } from "./recording.ts";

/** Enough of a file's start to tell text from bytes. */
const START = 64;

export function bmsReader<Config extends BmsConfig>(protocol: BmsProtocol<Config>): CaptureReader<Partial<Config>> {
  return async function* (file, config) {
    const [finder, decoder] = [new FrameFinder(protocol.frames), protocol.decoder(config, "file")];
    const names = new PackNames(config.id ?? "battery");
    const warnings = new Set<string>();
    const findingOf = (outcome: Outcome): Finding => {
      if ("problem" in outcome) return { problem: `${outcome.problem}.` };
      const device = names.of(outcome.address);
      if (outcome.warning) warnings.add(outcome.warning);
      return device ? { device, values: outcome.values } : { problem: `It has more than ${MAX_PACKS} packs.` };
    };
    for await (const piece of piecesOf(file)) {
      // The line itself is not shown, since it may hold a password.
      if (typeof piece === "number") yield { problem: `Line ${piece} is not whole bytes in hex, and is skipped.` };
      else yield* finder.push(piece).flatMap((frame) => decoder.take(frame)).map(findingOf);
    }
    yield* decoder.flush().map(findingOf);
    for (const warning of warnings) yield { note: `${warning}.` };
  };
}

/** The bytes that a file stands for, and the numbers of the lines that stand for none. */
async function* piecesOf(file: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array | number> {
  const { start, whole } = await withStart(file, START);
  if (!isText(start.subarray(0, START))) return yield* whole;
  for await (const [line, number] of meaningfulLines(whole)) yield bytesOfLine(line) ?? number;
}
