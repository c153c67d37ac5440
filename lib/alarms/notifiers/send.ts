import { brokerOf } from "../../transport/broker_fields.ts";
import { TransportError } from "../../transport/byte_stream.ts";
import { request, statusProblem } from "../../transport/http.ts";
import { localTime } from "../../util/moment.ts";
import { labelOf } from "../../util/words.ts";
import { type NotifierConfig, ntfyTarget } from "./config.ts";
import { DeliveryError, type Letter, type Send } from "./letter.ts";

const MQTT_TIMEOUT = 20_000;

/** What a webhook or an MQTT subscriber gets. */
export function bodyOf({ id, alarm, state, severity, message, site, time, repeat, test }: Letter): object {
  return { version: 1, id, alarm, state, severity, message, site, time, repeat, test };
}

/** A phone shows when a message arrived, which may be hours after its event, so the text says when that was. */
function ntfyBody({ state, severity, message, siteName, timezone, time, repeat, test }: Letter, topic: string): object {
  const cleared = state === "cleared";
  return {
    topic,
    title: `${siteName}: ${test ? "Test" : cleared ? "Cleared" : repeat ? "Still active" : labelOf(severity)}`,
    message: `${message}\n${cleared ? "Cleared" : "Raised"} at ${localTime(time, timezone)}`,
    priority: cleared ? 3 : { info: 3, warning: 4, critical: 5 }[severity],
    tags: [
      cleared
        ? "white_check_mark"
        : { info: "information_source", warning: "warning", critical: "rotating_light" }[severity],
    ],
  };
}

async function post(
  url: string,
  json: object,
  { headers, token }: { headers?: Record<string, string>; token?: string },
  signal: AbortSignal,
): Promise<void> {
  const { status, retryAfter } = await request(url, { json, headers, token, signal });
  if (status >= 300) {
    throw new DeliveryError(statusProblem(status), {
      answered: true,
      rejected: [400, 413, 422].includes(status),
      retryAfter,
    });
  }
}

async function publish(
  config: Extract<NotifierConfig, { type: "mqtt" }>,
  letter: Letter,
  signal: AbortSignal,
): Promise<void> {
  const { connectBroker } = await import("../../transport/mqtt.ts");
  const connection = await connectBroker(brokerOf(config), () => {}, signal);
  const timer = setTimeout(connection.close, MQTT_TIMEOUT);
  await connection.publish(config.topic ?? `skerry/${letter.site}/alarms`, JSON.stringify(bodyOf(letter)), true)
    .finally(() => {
      clearTimeout(timer);
      connection.close();
    });
}

export const sendLetter: Send = async (config, letter, signal) => {
  try {
    if (config.type === "mqtt") return await publish(config, letter, signal);
    if (config.type === "webhook") return await post(config.url, bodyOf(letter), config, signal);
    const { root, topic } = ntfyTarget(config);
    await post(root, ntfyBody(letter, topic), config, signal);
  } catch (error) {
    throw error instanceof TransportError
      ? new DeliveryError(error.message, { answered: /password|certificate/.test(error.message) })
      : error;
  }
};
