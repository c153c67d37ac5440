import type { BmsProtocol } from "../bms/protocol.ts";
import { JbdDecoder, registerOf } from "./decoder.ts";
import { BASIC_INFO, CELLS, isLogInAnswer, JBD_FRAMES, LOG_IN, read } from "./frames.ts";

export const JBD: BmsProtocol = {
  make: "JBD",
  type: "jbd-bms",
  bluetooth: {
    service: "ff00",
    isOwnService: true,
    notify: "ff01",
    write: "ff02",
    names: /^(xiaoxiang|JBD-|[SD]P\d\dS)/i,
  },
  bauds: [9600],
  silenceAdvice: "Is the BMS awake, and are TX and RX crossed?",
  frames: JBD_FRAMES,
  decoder: () => new JbdDecoder(),
  asker: () => async (line) => {
    // A sleeping board misses the first request.
    const ask = (register: number) => line.ask(read(register), (frame) => registerOf(frame) === register, { tries: 2 });
    if (await ask(BASIC_INFO)) await ask(CELLS);
    else if (line.isBluetooth) await line.ask(LOG_IN, isLogInAnswer);
  },
};
