import { MAX_LINE_LENGTH } from "../marine/line_splitter.ts";
import type { Outcome } from "../marine/message.ts";
import { FastPackets } from "./fast_packets.ts";
import { type Packet, parsePacket } from "./gateways.ts";
import { type DcParts, Fields, PGNS } from "./pgns.ts";

const ADDRESS_CLAIM = 60928;

export class Nmea2000Decoder {
  #fast = new FastPackets();
  /** By address. A sender's `name` is its lasting identity, which it gives only when it claims an address. */
  #senders = new Map<number, { name?: string; dc: DcParts }>();

  line(text: string): Outcome | undefined {
    // A log that was pasted from a web page has other spaces.
    const line = text.replaceAll("\0", "").replace(/[\t\u00a0]/g, " ").trim();
    if (line.startsWith("#")) return undefined;
    const packet = line.length <= MAX_LINE_LENGTH && parsePacket(line);
    return packet ? this.take(packet) : { problem: "This is not NMEA 2000 in a format that Skerry knows" };
  }

  /** Undefined in the middle of a fast packet. */
  take(packet: Packet): Outcome | undefined {
    const { pgn, source, joined } = packet;
    const sender = this.#senders.getOrInsertComputed(source, () => ({ dc: new Map() }));
    const message = { sender: String(source), type: String(pgn), identity: sender.name };
    if (pgn === ADDRESS_CLAIM && packet.data.length === 8) {
      if (sender.name && sender.name !== packet.data.toHex()) sender.dc.clear();
      sender.name = packet.data.toHex();
      return { ...message, observations: [] };
    }
    const layout = PGNS[pgn];
    if (!layout) return message;
    const data = layout.fast && !joined ? this.#fast.take(packet) : packet.data;
    if (!data) return undefined;
    if (data.length < layout.least) return { problem: `PGN ${pgn} is too short` };
    const fields = new Fields(data);
    return { ...message, observations: layout.read(fields, sender.dc), hasFix: layout.hasFix?.(fields) };
  }
}
