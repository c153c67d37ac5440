// Advertisements that a gateway has heard, and passes on over MQTT.
import type { MqttMessage } from "../../transport/broker.ts";
import { parseHexData } from "./advertisement.ts";
import { bluetoothAddress } from "../../transport/bluetooth_names.ts";

const MAX_PAYLOAD_BYTES = 4096;

/** Where OpenMQTTGateway and Theengs Gateway publish. */
export function defaultTopic(address: string): string {
  return `+/+/BTtoMQTT/${address.replaceAll(":", "")}`;
}

/** The manufacturer data in a message, unless the message says that it is from another device. */
export function relayedData({ topic, payload, retained }: MqttMessage, address: string): Uint8Array | undefined {
  if (retained || payload.length > MAX_PAYLOAD_BYTES) return undefined;
  const text = new TextDecoder().decode(payload);
  const fields = jsonFields(text);
  const from = [fields.get("id"), fields.get("address"), fields.get("mac")].map((id) => bluetoothAddress(id ?? ""))
    .find(
      Boolean,
    );
  // A gateway's own address may be in the topic too.
  const senders = from ? [from] : topic.split("/").map(bluetoothAddress).filter(Boolean);
  if (senders.length && !senders.includes(address)) return undefined;
  if (payload[0] === 0x10) return payload;
  if (payload[0] === 0xe1 && payload[1] === 0x02) return payload.subarray(2);
  return parseHexData(fields.get("manufacturerdata") ?? fields.get("data") ?? text);
}

/** The texts in a JSON object, by their keys in lower case and without `_`. */
function jsonFields(text: string): Map<string, string> {
  try {
    const entries = text.trimStart().startsWith("{") ? Object.entries(JSON.parse(text)) : [];
    return new Map(
      entries.flatMap(([key, value]) =>
        typeof value === "string" ? [[key.toLowerCase().replaceAll("_", ""), value]] : []
      ),
    );
  } catch {
    return new Map();
  }
}
