import type { CaptureReader } from "../capture_reader.ts";
import { ToyDecoder } from "./decoder.ts";

export const readToy: CaptureReader<{ id?: string; inMillivolts?: boolean }> = async function* (bytes, options) {
  const [decoder, device] = [new ToyDecoder(), options.id ?? "toy"];
  for await (const chunk of bytes) {
    for (const volts of decoder.push(chunk)) {
      yield { device, values: { voltage: options.inMillivolts ? 1000 * volts : volts } };
    }
  }
};
