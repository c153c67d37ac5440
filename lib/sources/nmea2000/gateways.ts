// The text formats in which gateways give NMEA 2000.

/** A CAN frame, or a whole message where the gateway has joined the frames of a fast packet. */
export interface Packet {
  pgn: number;
  source: number;
  data: Uint8Array;
  joined: boolean;
}

const HEX = "((?:[0-9a-f]{2} *){1,8})";
const FRAMES = [
  // Yacht Devices RAW.
  `^\\d\\d:\\d\\d:\\d\\d\\.\\d+ [RT] ([0-9a-f]{8}) ${HEX}$`,
  // candump -l, candump, and Angstrom's candump.
  `^(?:\\([\\d.]+\\) +\\S+ +)?([0-9a-f]{8})#${HEX}(?:[RT])?$`,
  `^(?:\\([\\d. :-]+\\) +)?\\S+ +([0-9a-f]{8}) +\\[\\d\\] +${HEX}(?:'.*')?$`,
  `^<0x([0-9a-f]{8})> \\[\\d\\] ${HEX}$`,
].map((pattern) => new RegExp(pattern, "i"));
const ACTISENSE_ASCII = /^A\d{6}(?:\.\d+)? ([0-9a-f]{2})[0-9a-f]{3} ([0-9a-f]{5}) ((?:[0-9a-f]{2}){1,223})$/i;
const PLAIN = /^[^,]*,\d,(\d{1,6}),(\d{1,3}),\d{1,3},(\d{1,3})((?:,[0-9a-f]{2}){1,223}),?$/i;

const bytesIn = (hex: string) => Uint8Array.fromHex(hex.replace(/[ ,]/g, ""));

/** Undefined if the line is in none of the formats. */
export function parsePacket(line: string): Packet | undefined {
  for (const format of FRAMES) {
    const [, id, hex] = format.exec(line) ?? [];
    if (!id) continue;
    const [source, pgn] = [parseInt(id, 16) & 0xff, parseInt(id, 16) >> 8 & 0x3ffff];
    // Below F0, the low byte is the destination.
    return { pgn: (pgn >> 8 & 0xff) < 0xf0 ? pgn & ~0xff : pgn, source, data: bytesIn(hex), joined: false };
  }
  const ascii = ACTISENSE_ASCII.exec(line);
  if (ascii) {
    return { pgn: parseInt(ascii[2], 16), source: parseInt(ascii[1], 16), data: bytesIn(ascii[3]), joined: true };
  }
  const [, pgn, source, length, hex = ""] = PLAIN.exec(line) ?? [];
  const data = bytesIn(hex);
  if (!pgn || data.length < Number(length) || Number(source) > 255) return undefined;
  // This format holds both. No fast packet that Skerry reads is eight bytes long.
  return {
    pgn: Number(pgn),
    source: Number(source),
    data: data.subarray(0, Number(length)),
    joined: data.length !== 8,
  };
}
