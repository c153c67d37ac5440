import type { Value } from "../../model/reading.ts";
import { truthOf } from "../../model/control.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import type { Broadcast } from "../../util/broadcast.ts";
import type { Clock } from "../../util/clock.ts";
import { checkInTime, notSent, type Port, readBack, unconfirmed } from "../port.ts";
import type { MqttConfig } from "./config.ts";

/** `heard` carries the values in each live message of the source's own device. `doubt` ends the hold on one. */
export function mqttPort(
  { id, relays = {} }: MqttConfig,
  connection: () => MqttConnection | undefined,
  heard: Broadcast<Record<string, Value>>,
  clock: Clock,
  doubt?: (quantity: string, toldOn: boolean) => void,
): Port {
  return {
    form: (device, quantity) =>
      device === id && Object.hasOwn(relays, quantity) ? { values: ["off", "on"] } : undefined,
    async write(write) {
      const { quantity, value } = write;
      const [{ topic, on = "on", off = "off" }, broker] = [relays[quantity], connection()];
      if (!broker) throw notSent("The broker is not connected");
      checkInTime(write);
      let said: Value | undefined;
      const stop = heard.listen((values) => void (said = Object.hasOwn(values, quantity) ? values[quantity] : said));
      // Neither retained nor confirmed, so that no broker keeps it for a relay that is away.
      broker.publish(topic, value === "on" ? on : off).catch(() => {});
      const word = () => said === undefined || truthOf(said) === undefined ? said : truthOf(said) ? "on" : "off";
      await readBack(value, word, clock, { within: 5000, every: 50 }).finally(stop);
      if (said !== undefined) return said;
      doubt?.(quantity, value === "on");
      throw unconfirmed("The relay did not report its state");
    },
  };
}
