import * as field from "../../../fields/fields.ts";
import { brokerFields, type BrokerKeys, checkBroker, topicName } from "../../../transport/broker_fields.ts";
import { notifierFields } from "../common_fields.ts";

export interface MqttNotifierConfig extends BrokerKeys {
  id: string;
  type: "mqtt";
  topic?: string;
}

export const mqttNotifierSchema: field.Field<MqttNotifierConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...notifierFields("mqtt"),
      ...brokerFields,
      topic: field.optional(topicName, "Topic", "Where messages are published. By default it is skerry/<site>/alarms."),
    }),
    checkBroker,
  )
);
