import { splitMetric } from "../../model/reading.ts";
import { defineSource, entryFor, isFoundBy } from "../descriptor.ts";
import { mqttSchema } from "./config.ts";

export const mqtt = defineSource({
  type: "mqtt",
  title: "MQTT",
  reads: "Any broker",
  manual: "mqtt.md",
  devices: [{
    make: "Shelly, Tasmota, ESPHome, Zigbee2MQTT",
    models: "Any device that publishes to a broker",
    connection: "MQTT",
    evidence: "documents",
  }],
  schema: mqttSchema,
  load: async () => (await import("./source.ts")).runMqtt,
  recordsAs: "jsonl",
  capture: { load: async () => (await import("./capture.ts")).readMqtt },
  writes: {
    marked: ({ relays }) => Object.keys(relays ?? {}),
    whyNot({ id, relays }, metric) {
      const [device, quantity] = splitMetric(metric);
      const isRelay = device === id && Object.hasOwn(relays ?? {}, quantity);
      return isRelay ? undefined : `Say under the source's "relays" where it is switched.`;
    },
    locate({ connect, relays }, metric) {
      const relay = entryFor(metric, relays);
      // One topic may serve several relays, which the payload tells apart.
      return relay && { place: [connect.host, connect.port, relay.topic, (relay.off ?? "off").toLowerCase()] };
    },
  },
  findsDevices: true,
  mayHaveGps: true,
  offer(source, device) {
    const named = source.topics.map(({ values, quantity }) =>
      values ? Object.keys(values) : quantity && !quantity.includes("$") ? [quantity] : undefined
    );
    return device === source.id || isFoundBy(source, device)
      ? { quantities: named.flatMap((names) => names ?? []), complete: !named.includes(undefined) }
      : undefined;
  },
});
