import { type Finding, meaningfulLines, withStart } from "../capture_reader.ts";
import { flagNames } from "./flags.ts";
import { FrameSplitter, readFrame } from "./frames.ts";
import { savedLine } from "./saved_lines.ts";
import { type Told, Transcript } from "./transcript.ts";

/** Enough of a file's start to hold a few frames. */
const START = 1024;

export async function* readVoltronic(
  file: AsyncIterable<Uint8Array>,
  { id = "inverter" }: { id?: string },
): AsyncGenerator<Finding> {
  const transcript = new Transcript(id);
  const { start, whole } = await withStart(file, START);
  let [isUnchecked, findings] = [false, 0];
  const counted = (told: Told) => (findings++, findingOf(told));
  if (isRaw(start.subarray(0, START))) {
    for await (const chunk of whole) yield* transcript.push(chunk).map(counted);
  } else {
    for await (const [line, number] of meaningfulLines(whole)) {
      const saved = savedLine(line);
      isUnchecked ||= Boolean(saved?.isUnchecked);
      if (saved) yield* transcript.push(saved.bytes).map(counted);
      else yield { problem: `Line ${number} is neither whole bytes in hex nor a frame as text, and is skipped.` };
    }
  }
  yield* transcript.end().map(counted);
  if (!findings && transcript.hasReplies) yield { problem: "Its replies are sound, but none of them has values." };
  if (isUnchecked) yield { note: "It has replies without their CRC, so a damaged one may have passed." };
}

/** The bytes of a port look much like text, but have frames whose CRC holds. */
function isRaw(start: Uint8Array): boolean {
  return new FrameSplitter().push(start).some((frame) => "text" in readFrame(frame));
}

/** Someone who decodes wants to see what the inverter said, so here `alarms` names every flag that is set. */
function findingOf(told: Told): Finding {
  if ("problem" in told) return told;
  return { device: told.device, values: { ...told.values, ...told.flags && { alarms: flagNames(told.flags) } } };
}
