import type { OutputDescriptor } from "../descriptor.ts";
import { type MqttOutputConfig, mqttOutputSchema } from "./config.ts";

export const mqttOutput: OutputDescriptor<MqttOutputConfig> = {
  type: "mqtt",
  title: "MQTT",
  schema: mqttOutputSchema,
  load: async () => (await import("./output.ts")).runMqttOutput,
};
