import { truthOf } from "../../model/control.ts";
import { formatEndpoint, type SerialSettings } from "../../transport/endpoint.ts";
import { SECOND } from "../../util/duration.ts";
import { DeviceFeed } from "../device_feed.ts";
import { Identities } from "../identities.ts";
import { notSent } from "../port.ts";
import { eachSource, type RunSources } from "../source.ts";
import { runStream } from "../stream_source.ts";
import type { Mk2Config } from "./config.ts";
import { Poller, type Standby } from "./poller.ts";
import { FORMS } from "./port.ts";

export const MK2_SERIAL: SerialSettings = { baud: 2400, parity: "none", stopBits: 1 };
/** A round is about 130 bytes at 2400 baud, and takes longer than a second on three phases. */
const SLOWEST_ROUND = 2 * SECOND;

export const runMk2: RunSources<Mk2Config> = eachSource((config, context) => {
  const { id, name, connect, interval = SECOND } = config;
  const feed = new DeviceFeed(
    { id, name, kind: "inverter", address: formatEndpoint(connect), interval: Math.max(interval, SLOWEST_ROUND) },
    context,
  );
  const { identities = new Identities() } = context;
  const standby: Standby = {
    wanted: () => truthOf(identities.all("standby").get(id)?.wanted ?? null),
    keep: (wanted) => identities.set("standby", id, { wanted: wanted ? "on" : "off" }),
  };
  let current: Poller | undefined;
  context.offer?.({
    form: (_, quantity) => Object.hasOwn(FORMS, quantity) && connect.kind !== "file" ? FORMS[quantity] : undefined,
    write: (write) => current?.write(write) ?? Promise.reject(notSent("The interface is not connected")),
  });
  return runStream(config, {
    name: "MK2 frames",
    serial: MK2_SERIAL,
    patience: interval + 5 * SECOND,
    silenceAdvice: "The interface is powered by the inverter. Is that switched on, and the cable in?",
    begin(wire) {
      const poller = current = new Poller(wire, feed, context.clock, standby);
      if (connect.kind !== "file") poller.run(interval, Boolean(context.rawLog));
      else wire.signal.addEventListener("abort", () => context.signal.aborted || poller.endRound());
      return (bytes) => poller.take(bytes);
    },
    down: (reason) => feed.down(reason),
  }, context);
});
