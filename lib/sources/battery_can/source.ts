import { NO_SERIAL_LINE } from "../../transport/endpoint.ts";
import { every } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { PackFeeds, publishPack } from "../bms/pack_feeds.ts";
import { byLines } from "../bms/recording.ts";
import { eachSource, type RunSources } from "../source.ts";
import { runStream } from "../stream_source.ts";
import type { BatteryCanConfig } from "./config.ts";
import { BankDecoder, frameOfLine } from "./decoder.ts";

/** The only frame that is ever sent. */
const KEEP_ALIVE = new TextEncoder().encode("305#0000000000000000\n");

export const runBatteryCan: RunSources<BatteryCanConfig> = eachSource((config, context) => {
  const [feed] = new PackFeeds(config, SECOND, context).all;
  let hearsOthers = false;
  return runStream(config, {
    name: "a battery's CAN frames",
    serial: NO_SERIAL_LINE,
    patience: 15 * SECOND,
    silenceAdvice: "Is the bit rate 500000, and are H and L the right way round? With no inverter, try keep_alive.",
    explainSilence: () =>
      hearsOthers ? "The bus is in use, but no battery speaks on it. Is the battery switched on?" : undefined,
    begin(wire) {
      hearsOthers = false;
      const decoder = new BankDecoder();
      const publish = () => {
        const reading = decoder.endRound();
        if (reading) publishPack(feed, reading);
      };
      const stop = every(context.clock, SECOND, () => (config.keep_alive && wire.write(KEEP_ALIVE), publish()));
      wire.signal.addEventListener("abort", () => (stop(), context.signal.aborted || publish()));
      return byLines((line) => {
        const frame = frameOfLine(line);
        if (frame && decoder.take(frame)) wire.heard();
        else hearsOthers ||= Boolean(frame);
      });
    },
    down: (reason) => feed.down(reason),
  }, context);
});
