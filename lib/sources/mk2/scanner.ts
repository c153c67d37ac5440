import type { Scanner } from "../scanner.ts";
import { Framer, letterOf } from "./frames.ts";
import { MK2_SERIAL } from "./source.ts";

export const mk2Scanner: Scanner = {
  port: {
    serial: MK2_SERIAL,
    begin(path) {
      const framer = new Framer();
      // An interface that is asked nothing keeps sending its version.
      return (bytes) =>
        framer.push(bytes).map(letterOf).includes("V")
          ? { title: "An MK2 or MK3 interface", source: { id: "inverter", type: "mk2", connect: path } }
          : undefined;
    },
  },
};
