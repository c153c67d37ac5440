import type { Value } from "../../model/reading.ts";
import { truthOf } from "../../model/control.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import type { Broadcast } from "../../util/broadcast.ts";
import type { Clock } from "../../util/clock.ts";
import { checkInTime, notSent, type Port, readBack, unconfirmed } from "../port.ts";
import type { MqttConfig } from "./config.ts";

/** A share of `hold`, which leaves time for a few tries. */
const FADES_AT = 0.6;
/** A relay that is told to be as it is may see nothing to report. */
const ASK_AFTER = 1000;

/** `heard` carries the values in each live message of the source's own device. `doubt` ends the hold on one. */
export function mqttPort(
  { id, relays = {}, hold }: MqttConfig,
  connection: () => MqttConnection | undefined,
  heard: Broadcast<Record<string, Value>>,
  clock: Clock,
  doubt?: (quantity: string, toldOn: boolean) => void,
): Port {
  let lastHeard = -Infinity;
  heard.listen(() => void (lastHeard = clock.monotonic()));
  return {
    isFading: () => hold !== undefined && connection() !== undefined && clock.monotonic() - lastHeard > hold * FADES_AT,
    form: (device, quantity) =>
      device === id && Object.hasOwn(relays, quantity) ? { values: ["off", "on"] } : undefined,
    async write(write) {
      const { quantity, value } = write;
      const [{ topic, on = "on", off = "off", ask }, broker] = [relays[quantity], connection()];
      if (!broker) throw notSent("The broker is not connected");
      checkInTime(write);
      let said: Value | undefined;
      const stop = heard.listen((values) => void (said = Object.hasOwn(values, quantity) ? values[quantity] : said));
      // Neither retained nor confirmed, so that no broker keeps it for a relay that is away.
      broker.publish(topic, value === "on" ? on : off).catch(() => {});
      const cancel = ask &&
        clock.after(ASK_AFTER, () => said === undefined && broker.publish(topic, ask).catch(() => {}));
      const word = () => said === undefined || truthOf(said) === undefined ? said : truthOf(said) ? "on" : "off";
      await readBack(value, word, clock, { within: 5000, every: 50 }).finally(stop);
      if (cancel) cancel();
      if (said !== undefined) return said;
      doubt?.(quantity, value === "on");
      throw unconfirmed("The relay did not report its state");
    },
  };
}
