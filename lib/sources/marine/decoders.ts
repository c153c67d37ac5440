import { Nmea0183Decoder } from "../nmea0183/decoder.ts";
import { Nmea2000Decoder } from "../nmea2000/decoder.ts";
import { Ngt1Framer } from "../nmea2000/ngt1.ts";
import { SeaTalkDecoder } from "../seatalk/decoder.ts";
import { ParityFramer } from "../seatalk/parity.ts";
import type { Nmea0183Config, Nmea2000Config, SeaTalkConfig, WiredConfig } from "./config.ts";
import type { MarineDecoder } from "./message.ts";

export type DecoderOptions =
  & Pick<Nmea0183Config, "require_checksums" | "transducers">
  & Pick<Nmea2000Config, "format">
  & Pick<SeaTalkConfig, "parity">
  & {
    /** The bytes are those of an Actisense log file. */
    ebl?: boolean;
    /** Other ships are read too. */
    ais?: boolean;
  };

/** A fresh decoder, for one connection or file. */
export function decoderFor(type: WiredConfig["type"], options: DecoderOptions): MarineDecoder {
  if (type === "nmea2000") {
    const [decoder, framer] = [new Nmea2000Decoder(), new Ngt1Framer(options.ebl)];
    return options.format === "ngt1" || options.ebl
      ? { bytes: (bytes) => framer.push(bytes).flatMap((one) => ("problem" in one ? one : decoder.take(one)) ?? []) }
      : { line: (text) => decoder.line(text) };
  }
  const sentences = new Nmea0183Decoder(options);
  if (type === "nmea0183" || options.parity === "none") return { line: (text) => sentences.line(text) };
  const [decoder, framer] = [new SeaTalkDecoder(), new ParityFramer(options.parity)];
  return {
    bytes: (bytes) => framer.push(bytes).map((one) => "problem" in one ? one : decoder.take(one)),
    // Unless the config says which, both forms are looked for. Neither can pass for the other.
    line: (text) => !options.parity && /\$(STALK|PSMDST),/.test(text) ? sentences.line(text) : undefined,
  };
}
