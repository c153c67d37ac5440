import { brokerOf } from "../../../transport/broker_fields.ts";
import { bodyOf } from "../body.ts";
import type { Deliver } from "../descriptor.ts";
import type { MqttNotifierConfig } from "./config.ts";

const MQTT_TIMEOUT = 20_000;

export const publishLetter: Deliver<MqttNotifierConfig> = async (config, letter, signal) => {
  // The library is large, and alarms are rare.
  const { connectBroker } = await import("../../../transport/mqtt.ts");
  const connection = await connectBroker(brokerOf(config), () => {}, signal);
  const timer = setTimeout(connection.close, MQTT_TIMEOUT);
  await connection.publish(config.topic ?? `skerry/${letter.site}/alarms`, JSON.stringify(bodyOf(letter)), true)
    .finally(() => {
      clearTimeout(timer);
      connection.close();
    });
};
