import { endsInSum, hasAt, repeatsHeader } from "../bms/bytes.ts";
import type { BmsProtocol } from "../bms/protocol.ts";
import { readReply } from "./decoder.ts";

/** Other command bytes switch the battery off. */
const REQUEST = Uint8Array.fromHex("000004011355aa17");
/** At offset 3. The zeros before it are no sign of a frame, since the data is full of them. */
const MARK = [0x01, 0x93, 0x55, 0xaa];

export const LITIME: BmsProtocol = {
  make: "LiTime",
  type: "litime-bms",
  bluetooth: {
    service: "ffe0",
    notify: "ffe1",
    write: "ffe2",
    names: /^(L-(12|24|51)|LT-|(RO?|PQ?)-\d\d)/,
    companies: [0x585a],
  },
  bauds: [9600],
  silenceAdvice: "Is it a battery? The same brands' chargers speak another protocol.",
  frames: [{
    longest: 259,
    lengthAt: (bytes, at) => hasAt(bytes, at + 3, MARK) && hasAt(bytes, at, [0, 0]) ? bytes[at + 2] + 4 : 0,
    isSound: (frame) => frame.length > 8 && endsInSum(frame) && !repeatsHeader(frame, MARK, 3),
  }],
  decoder: () => ({ take: (frame) => [readReply(frame)], flush: () => [] }),
  asker: () => async (line) => void await line.ask(REQUEST, () => true),
};
