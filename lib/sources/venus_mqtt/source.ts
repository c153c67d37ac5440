import { brokerOf } from "../../transport/broker_fields.ts";
import { formatBroker } from "../../transport/broker.ts";
import { every, onEveryBeat } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { recordedLine, runSubscriber } from "../broker_source.ts";
import { eachSource, type RunSources } from "../source.ts";
import type { VenusConfig } from "./config.ts";
import { GxDevices } from "./devices.ts";
import { venusPort } from "./port.ts";
import { GxSession } from "./session.ts";

export const runVenusMqtt: RunSources<VenusConfig> = eachSource(async (config, context) => {
  const { clock, signal, rawLog } = context;
  const { interval = SECOND } = config;
  const broker = brokerOf(config);
  const devices = new GxDevices(config, formatBroker(broker), interval, context);
  let session: GxSession | undefined;
  context.offer?.(venusPort(() => session, (device) => devices.serviceOf(device), clock));
  let ticks = 0;
  const stopTending = every(clock, 200, () => {
    const problem = session?.tend();
    if (problem && ticks++ % 5 === 0) devices.down(problem);
  });
  await Promise.all([
    runSubscriber(broker, {
      begin: (connection) => (session = new GxSession(config, connection, clock)).begin(),
      take(message) {
        rawLog?.add(recordedLine(message, clock.now()));
        session?.take(message);
      },
      down(reason) {
        session = undefined;
        devices.down(reason);
      },
    }, context),
    // A GX sends only changes. History and energy go by samples, so what holds is published on every beat.
    onEveryBeat(
      clock,
      interval,
      signal,
      () => Promise.resolve(session?.live ? devices.publish(session.gx) : undefined),
    ),
  ]);
  stopTending();
});
