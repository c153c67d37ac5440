import * as field from "../../fields/fields.ts";
import { brokerFields, type BrokerKeys, checkBroker, topicName } from "../../transport/broker_fields.ts";
import { MINUTE } from "../../util/duration.ts";
import { InputError } from "../../util/errors.ts";
import { type CommonOutputConfig, outputFields, sendingFields } from "../common_fields.ts";

export interface MqttOutputConfig extends CommonOutputConfig, BrokerKeys {
  type: "mqtt";
  topic?: string;
  /** Home Assistant's discovery prefix. */
  home_assistant?: string | false;
  /** The portal id to publish as, or true for one made from the site's id. */
  venus?: string | boolean;
  /** Whether whoever may publish on the broker may give commands. */
  commands?: boolean;
}

const PORTAL = /^[\w-]{1,64}$/;

/** A switch, or text that says more. */
function switchOr<T>(asSwitch: field.Field<T>, other: field.Field<T>): field.Field<T> {
  return field.oneOf(
    (input) => /^(true|false|yes|no|on|off)$/i.test(String(input)) ? asSwitch : other,
    () => [asSwitch, other],
  );
}

export const mqttOutputSchema: field.Field<MqttOutputConfig> = field.lazy(() => {
  const portal = field.scalar("true, or a portal id", (text) => {
    if (PORTAL.test(text)) return text;
    throw new InputError("A portal id is letters and digits. Write true to have one made.");
  }, { pattern: PORTAL, digits: true });
  return field.crossChecked(
    field.group({
      ...outputFields("mqtt"),
      ...sendingFields(10 * MINUTE, "5s"),
      ...brokerFields,
      topic: field.optional(topicName, "Topic", "What every topic begins with, in place of skerry/<site>."),
      commands: field.optional(
        field.boolean,
        "Take commands",
        "Lets whoever may publish on the broker write everything that is writable.",
        false,
      ),
      home_assistant: field.optional(
        switchOr<string | false>(field.boolean.transform((on) => on && "homeassistant"), topicName),
        "Home Assistant",
        "Announces every value to Home Assistant. Give true, or its discovery prefix.",
        false,
      ),
      venus: field.optional(
        switchOr<string | boolean>(field.boolean, portal),
        "Publish as a GX",
        "Also publishes the topics that a Victron GX does. Give true, or a portal id.",
        false,
      ),
    }),
    checkBroker,
  );
});
