import type { BmsProtocol } from "../bms/protocol.ts";
import { ModuleAsker } from "./asker.ts";
import { PylontechDecoder } from "./decoder.ts";
import { isRequest, PYLONTECH_FRAMES } from "./frames.ts";

export const PYLONTECH: BmsProtocol = {
  make: "Pylontech",
  type: "pylontech",
  bauds: [115200, 9600, 19200],
  silenceAdvice: "Is the cable in the RS485 port, not the console or CAN? Try swapping A and B.",
  frames: PYLONTECH_FRAMES,
  isRequest,
  decoder: () => new PylontechDecoder(),
  asker(known) {
    const asker = new ModuleAsker(known);
    return (line) => asker.askRound(line);
  },
};
