import type { Finding } from "../capture_reader.ts";
import { VeDirectDecoder } from "./decoder.ts";
import { readRegister } from "./hex.ts";
import { KNOWN_REGISTERS } from "./registers.ts";

export async function* readVeDirect(
  bytes: AsyncIterable<Uint8Array>,
  { id = "vedirect" }: { id?: string },
): AsyncGenerator<Finding> {
  const decoder = new VeDirectDecoder();
  let blocks = 0;
  for await (const chunk of bytes) {
    for (const message of decoder.push(chunk)) {
      if (message.type === "register") {
        const [name, register] = Object.entries(KNOWN_REGISTERS).find(([, { address }]) =>
          address === message.address
        ) ?? [];
        if (register && message.value) yield { device: id, values: { [name!]: readRegister(message.value, register) } };
      } else if (message.type === "reading") yield (blocks++, { device: id, values: message.decoded.values });
      // A capture usually begins in the middle of a block.
      else if (blocks++) {
        yield { problem: `Block ${blocks} is damaged. If all are, the file's line ends were converted.` };
      }
    }
  }
}
