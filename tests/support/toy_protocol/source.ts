import { DeviceFeed } from "../device_feed.ts";
import { eachSource, type RunSources } from "../source.ts";
import { runStream } from "../stream_source.ts";
import { TOY_SERIAL, type ToyConfig } from "./config.ts";
import { ToyDecoder } from "./decoder.ts";

export const runToy: RunSources<ToyConfig> = eachSource((config, context) => {
  const feed = new DeviceFeed({ id: config.id, name: config.name }, context);
  return runStream(config, {
    name: "a toy's lines",
    serial: TOY_SERIAL,
    patience: 5000,
    silenceAdvice: "Is the toy wound up?",
    begin(wire) {
      const decoder = new ToyDecoder();
      return (bytes) => {
        for (const voltage of decoder.push(bytes)) {
          wire.heard();
          feed.publish({ kind: "battery", values: { voltage } });
        }
      };
    },
    down: (reason) => feed.down(reason),
  }, context);
});
