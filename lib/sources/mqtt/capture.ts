import { messagesOf } from "../broker_capture.ts";
import type { Finding } from "../capture_reader.ts";
import type { TopicRule } from "./config.ts";
import { decodeMessage, deviceId } from "./decoder.ts";

export async function* readMqtt(
  bytes: AsyncIterable<Uint8Array>,
  { id = "mqtt", topics = [{ topic: "#" }] }: { id?: string; topics?: TopicRule[] },
): AsyncGenerator<Finding> {
  const remarks = new Set<string>();
  for await (const message of messagesOf(bytes)) {
    if ("problem" in message) {
      yield message;
      continue;
    }
    for (const { label, values, problem, remark } of decodeMessage(topics, message.topic, message.payload)) {
      if (problem) yield { problem: `${message.topic.slice(0, 200)}: ${problem}.` };
      if (remark && remarks.size < 100 && !remarks.has(remark)) yield (remarks.add(remark), { note: remark });
      if (Object.keys(values).length) yield { device: deviceId(id, label), values };
    }
  }
}
