import { type Finding, meaningfulLines } from "../capture_reader.ts";
import { decodeW1Slave } from "./decode.ts";

export async function* readDs18b20(
  bytes: AsyncIterable<Uint8Array>,
  { id = "ds18b20" }: { id?: string },
): AsyncGenerator<Finding> {
  let first = "";
  for await (const [line, number] of meaningfulLines(bytes)) {
    const outcome = /t=/.test(line) && decodeW1Slave(`${first}\n${line}`);
    if (outcome) {
      yield "problem" in outcome ? { problem: `Line ${number}: ${outcome.problem}` } : { device: id, values: outcome };
    }
    first = line;
  }
}
