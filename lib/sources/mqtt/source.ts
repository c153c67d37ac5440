import { brokerOf } from "../../transport/broker_fields.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import { every } from "../../util/clock.ts";
import { recordedLine, runSubscriber } from "../broker_source.ts";
import { eachSource, type RunSources } from "../source.ts";
import type { MqttConfig } from "./config.ts";
import { MqttDevices } from "./devices.ts";
import { mqttPort } from "./port.ts";

const FLUSH_EVERY = 200;

export const runMqtt: RunSources<MqttConfig> = eachSource(async (config, context) => {
  const { clock, rawLog } = context;
  const devices = new MqttDevices(config, context);
  const filters = new Set([
    ...config.topics.map(({ topic }) => topic),
    ...config.availability ? [config.availability] : [],
  ]);
  const stopFlushing = every(clock, FLUSH_EVERY, () => devices.flush());
  let wasDown = false;
  let broker: MqttConnection | undefined;
  context.offer?.(mqttPort(config, () => broker, devices.heard, clock, devices.doubt));
  await runSubscriber(brokerOf(config), {
    async begin(connection) {
      if (wasDown) devices.down("The broker is back. Waiting for a message.");
      devices.subscribing();
      await connection.subscribe([...filters]);
      broker = connection;
    },
    take(message) {
      rawLog?.add(recordedLine(message, clock.now()));
      devices.take(message);
    },
    down(reason) {
      [wasDown, broker] = [true, undefined];
      devices.down(reason);
    },
  }, context);
  stopFlushing();
  devices.flush();
});
