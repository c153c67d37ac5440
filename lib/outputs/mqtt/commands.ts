// Commands over MQTT: a value to `<base>/<device>/<quantity>/set`, or an action to `<base>/<control>/action/set`.
import { type Command, CONTROL_ACTIONS, type Obey } from "../../model/command.ts";
import { isMetricId } from "../../model/reading.ts";
import type { MqttMessage } from "../../transport/broker.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import { InputError, messageOf } from "../../util/errors.ts";
import { parseObject } from "../../util/json.ts";

const MAX_PAYLOAD_BYTES = 500;
const MAX_OPEN = 20;

export class MqttCommands {
  #open = 0;

  constructor(private base: string, private connection: MqttConnection, private obey: Obey, private who: string) {}

  /** At most once, and in a clean session, so that the broker keeps nothing for a Skerry that is away. */
  begin(): Promise<void> {
    return this.connection.subscribe([`${this.base}/+/+/set`]);
  }

  async take({ topic, payload, retained }: MqttMessage, isControl: (id: string) => boolean): Promise<void> {
    const [device, quantity, verb, more] = topic.startsWith(`${this.base}/`)
      ? topic.slice(this.base.length + 1).split("/")
      : [];
    // A retained command would be carried out again at every connection. An empty one only clears that.
    if (verb !== "set" || more || retained || !payload.length || this.#open >= MAX_OPEN) return;
    this.#open++;
    const result = await Promise.try(() => this.obey(commandOf(device, quantity, payload, isControl(device)), this.who))
      .then(
        (answer) => ({ ok: true, ..."value" in answer && { value: answer.value } }),
        (error) => ({ ok: false, error: messageOf(error) }),
      );
    this.#open--;
    await this.connection.publish(`${this.base}/${device}/${quantity}/result`, JSON.stringify(result)).catch(() => {});
  }
}

function commandOf(device: string, quantity: string, payload: Uint8Array, isControl: boolean): Command {
  if (payload.length > MAX_PAYLOAD_BYTES) throw new InputError(`The limit is ${MAX_PAYLOAD_BYTES} bytes.`);
  if (!isMetricId(`${device}.${quantity}`)) throw new InputError("This topic names no metric.");
  const text = new TextDecoder().decode(payload).trim();
  const value = parseObject(text)?.value ?? (/^-?\d*\.?\d+$/.test(text) ? Number(text) : text);
  if (!isControl) return { type: "write", metric: `${device}.${quantity}`, value };
  if (quantity === "setpoint") return { type: "control", id: device, action: "set", options: { setpoint: value } };
  const action = CONTROL_ACTIONS.find((action) => quantity === "action" && action === String(value).toLowerCase());
  if (action) return { type: "control", id: device, action, options: {} };
  if (value === "emergency_stop") return { type: "emergency_stop" };
  throw new InputError(`Send arm, disarm, start, stop or emergency_stop to ${device}/action/set.`);
}
