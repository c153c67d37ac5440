import type { NotifierDescriptor } from "../descriptor.ts";
import { type MqttNotifierConfig, mqttNotifierSchema } from "./config.ts";

export const mqttNotifier: NotifierDescriptor<MqttNotifierConfig> = {
  type: "mqtt",
  title: "MQTT",
  schema: mqttNotifierSchema,
  load: async () => (await import("./deliver.ts")).publishLetter,
};
