import { byLines } from "../bms/recording.ts";
import type { Scanner } from "../scanner.ts";
import { BankDecoder, frameOfLine } from "./decoder.ts";

export const batteryCanScanner: Scanner = {
  can: {
    begin(connect) {
      const decoder = new BankDecoder();
      const values = {} as { voltage?: number; soc?: number };
      const take = byLines((line) => {
        const frame = frameOfLine(line);
        if (frame && decoder.take(frame)) Object.assign(values, decoder.endRound()?.values);
      });
      return (bytes) => {
        take(bytes);
        const { voltage, soc } = values;
        if (voltage === undefined || soc === undefined) return undefined;
        return {
          title: `A battery at ${voltage} V and ${soc} %`,
          source: { id: "battery", type: "battery-can", connect },
        };
      };
    },
  },
};
