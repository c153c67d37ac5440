import { LineSplitter } from "../marine/line_splitter.ts";
import type { Scanner } from "../scanner.ts";
import { parsePacket } from "./gateways.ts";
import { PGNS } from "./pgns.ts";

export const nmea2000Scanner: Scanner = {
  can: {
    begin(connect) {
      const [splitter, senders] = [new LineSplitter(), new Set<number>()];
      return (bytes) => {
        for (const line of splitter.push(bytes)) {
          const packet = parsePacket(line.trim());
          // Other protocols have long ids too, so only a message that Skerry reads counts.
          if (packet && PGNS[packet.pgn]) senders.add(packet.source);
        }
        if (!senders.size) return undefined;
        return {
          title: `NMEA 2000, from ${senders.size} sender${senders.size === 1 ? "" : "s"}`,
          source: { id: "boat", type: "nmea2000", connect },
        };
      };
    },
  },
};
