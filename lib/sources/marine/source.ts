// Runs the marine sources that are on a byte stream.
import { formatEndpoint, type SerialSettings } from "../../transport/endpoint.ts";
import { onEveryBeat } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { NGT1_START } from "../nmea2000/ngt1.ts";
import { eachSource, type RunSources } from "../source.ts";
import { runStream } from "../stream_source.ts";
import type { WiredConfig } from "./config.ts";
import { decoderFor } from "./decoders.ts";
import { MarineFeed, PATIENCE } from "./feed.ts";
import { LineSplitter } from "./line_splitter.ts";

const PROTOCOLS = {
  nmea0183: { name: "NMEA 0183 sentences (AIS takes baud: 38400)", baud: 4800 },
  nmea2000: { name: "NMEA 2000 in a gateway's format (an NGT-1 takes format: ngt1)", baud: 115_200 },
  seatalk: { name: `SeaTalk datagrams (see "parity")`, baud: 4800 },
};

function serialOf(config: WiredConfig): SerialSettings {
  const parity = config.type === "seatalk" ? config.parity ?? "space" : "none";
  return { baud: config.baud ?? PROTOCOLS[config.type].baud, parity, stopBits: 1, marksErrors: parity !== "none" };
}

export const runMarine: RunSources<WiredConfig> = eachSource(async (config, context) => {
  const { type, connect, timeout = PATIENCE } = config;
  const feed = new MarineFeed(config, formatEndpoint(connect), context);
  await Promise.all([
    runStream(config, {
      name: PROTOCOLS[type].name,
      serial: serialOf(config),
      patience: timeout,
      silenceAdvice: `Are the instruments switched on${connect.kind === "can" ? ", and is the bit rate 250000" : ""}?`,
      begin(wire) {
        const decoder = decoderFor(type, { ...config, ebl: connect.kind === "file" && /\.ebl$/i.test(connect.path) });
        const splitter = new LineSplitter();
        if (config.type === "nmea2000" && config.format === "ngt1") wire.write(NGT1_START);
        return (bytes) => {
          const lines = decoder.line ? splitter.push(bytes).flatMap((line) => decoder.line!(line) ?? []) : [];
          for (const outcome of [...decoder.bytes?.(bytes) ?? [], ...lines]) {
            if (!("problem" in outcome)) wire.heard();
            feed.take(outcome);
          }
        };
      },
      down: (reason) => feed.down(reason),
    }, context),
    onEveryBeat(context.clock, SECOND, context.signal, () => Promise.resolve(feed.publish())),
  ]);
});
