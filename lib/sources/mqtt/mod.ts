import { splitMetric } from "../../model/reading.ts";
import { defineSource, entryFor, isFoundBy } from "../descriptor.ts";
import { mqttSchema } from "./config.ts";

export const mqtt = defineSource({
  type: "mqtt",
  title: "MQTT",
  reads: "Any broker",
  manual: "mqtt.md",
  devices: [{
    make: "Shelly, Tasmota, ESPHome",
    models: "Plugs, meters, thermometers and all else that publishes to a broker",
    connection: "MQTT",
    evidence: "documents",
    keys: { name: "MQTT device" },
  }, {
    make: "Zigbee2MQTT",
    models: "Thermometers and other sensors",
    connection: "MQTT",
    evidence: "documents",
    keys: { name: "Zigbee sensor", kind: "sensor", hold: "2h" },
  }, {
    make: "ESPHome and others",
    models: "Tank level sensors",
    connection: "MQTT",
    evidence: "documents",
    keys: { name: "Tank", kind: "tank", topics: [{ quantity: "level" }] },
  }],
  questions: {
    hold: {
      label: "How often does it report?",
      help: "Zigbee sensors report about once an hour. If it stays quiet for much longer, it counts as silent.",
      // Each lets one report be missed.
      answers: [
        ["", "Every minute or more often"],
        ["12m", "At least every 5 minutes"],
        ["35m", "At least every 15 minutes"],
        ["2h", "About once an hour"],
        ["13h", "Every few hours"],
        ["50h", "About once a day"],
      ],
    },
    "topics.quantity": {
      label: "What does it measure?",
      help: "Choose one if the message is a bare number. A JSON message names its own values.",
      answers: [
        ["", "What the message says"],
        ["level", "A tank's level (%)"],
        ["temperature", "Temperature (°C)"],
        ["humidity", "Humidity (%)"],
        ["soc", "A battery's charge (%)"],
        ["voltage", "Voltage (V)"],
        ["current", "Current (A)"],
        ["power", "Power (W)"],
        ["energy", "Energy (kWh)"],
      ],
    },
  },
  whySilent: ({ topics }, waited) =>
    `No message came on ${topics.length > 1 ? "any of its topics" : `the topic "${topics[0].topic}"`} within ` +
    `${waited}. Check the topic's spelling, capitals too. A device that reports seldom may work all the same.`,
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
