import { InputError } from "../../util/errors.ts";
import { type Finding, meaningfulLines } from "../capture_reader.ts";
import { parseHexData } from "./advertisement.ts";
import { BleDecoder } from "./decoder.ts";

export async function* readBle(
  bytes: AsyncIterable<Uint8Array>,
  { id = "victron_ble", key }: { id?: string; key?: string },
): AsyncGenerator<Finding> {
  if (!key) throw new InputError("victron-ble needs the device's key. Give --key and its 32 hex digits.");
  const decoder = new BleDecoder(Uint8Array.fromHex(key));
  for await (const [line, number] of meaningfulLines(bytes)) {
    const data = parseHexData(line.replace(/\s#.*/, ""));
    const outcome = (data && decoder.decode(data)) ??
      {
        problem: data
          ? "This is not a whole Instant Readout advertisement."
          : "This is not an even number of hex digits.",
      };
    yield "problem" in outcome
      ? { problem: `Line ${number}: ${outcome.problem}` }
      : { device: id, values: outcome.decoded.values };
  }
}
