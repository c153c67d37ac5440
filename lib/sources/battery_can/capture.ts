import { type Finding, meaningfulLines } from "../capture_reader.ts";
import { BankDecoder, frameOfLine } from "./decoder.ts";

export async function* readBatteryCan(
  bytes: AsyncIterable<Uint8Array>,
  { id: device = "battery" }: { id?: string },
): AsyncGenerator<Finding> {
  const decoder = new BankDecoder();
  const warnings = new Set<string>();
  function* endRound(): Generator<Finding> {
    const { values = {}, warning } = decoder.endRound() ?? {};
    if (warning) warnings.add(warning);
    if (Object.keys(values).length) yield { device, values };
  }
  for await (const [line, number] of meaningfulLines(bytes)) {
    const frame = frameOfLine(line);
    if (frame && decoder.has(frame.id)) yield* endRound();
    if (frame) decoder.take(frame);
    else if (!/[0-9a-f]{8}(#|\s+\[)|#[R#]/i.test(line)) {
      yield { problem: `Line ${number} is not a frame as candump writes it.` };
    }
  }
  yield* endRound();
  for (const warning of warnings) yield { note: `${warning}.` };
}
