import type { Scanner } from "../scanner.ts";
import { productName } from "../victron/words.ts";
import { VeDirectDecoder } from "./decoder.ts";
import { VEDIRECT_SERIAL } from "./source.ts";

export const veDirectScanner: Scanner = {
  port: {
    serial: VEDIRECT_SERIAL,
    begin(path) {
      const decoder = new VeDirectDecoder();
      return (bytes) => {
        const first = decoder.push(bytes).find((message) => message.type === "reading" && message.speaker);
        if (first?.type !== "reading") return undefined;
        const { speaker: { product, serial } = {}, decoded: { kind, values } } = first;
        const words = ["VE.Direct", product && productName(product), serial, `at ${values.voltage} V`];
        return { title: words.filter(Boolean).join(" "), source: { id: kind, type: "vedirect", connect: path } };
      };
    },
  },
};
