// Keeps a source connected to its MQTT broker.
import type { Broker, MqttMessage } from "../transport/broker.ts";
import { TransportError } from "../transport/byte_stream.ts";
import { connectBroker, type MqttConnection } from "../transport/mqtt.ts";
import { sleep } from "../util/clock.ts";
import type { SourceContext } from "./source.ts";
import type { Tap } from "./traffic.ts";

const RETRY_AFTER = 1000;
/** A GX locks out those who keep trying a wrong password. */
const RETRY_AFTER_REFUSAL = 15_000;
/** A large GX sends a few thousand when it starts. */
const MAX_MESSAGES_PER_SECOND = 50_000;

export interface Subscriber {
  /** Called for each connection, to subscribe. May reject with a TransportError. */
  begin(connection: MqttConnection): Promise<void>;
  take(message: MqttMessage): void;
  /** Called when a connection ends, or cannot be made. */
  down(reason: string): void;
}

export async function runSubscriber(
  broker: Broker,
  subscriber: Subscriber,
  { clock, signal, connectBroker: connect = connectBroker, tap }: SourceContext,
): Promise<void> {
  while (!signal.aborted) {
    let connection: MqttConnection | undefined;
    let [second, count] = [0, 0];
    let reason: string | undefined;
    const take = (message: MqttMessage) => {
      tap?.("in", () => messageText(message));
      const now = Math.floor(clock.monotonic() / 1000);
      [second, count] = [now, now === second ? count + 1 : 1];
      if (count <= MAX_MESSAGES_PER_SECOND) return subscriber.take(message);
      reason = "The broker sends more than the limit of 50,000 messages a second";
      connection?.close();
    };
    try {
      connection = await connect(broker, take, signal);
      await subscriber.begin(tap ? tappedBroker(connection, tap) : connection);
      const ended = await connection.ended;
      reason ??= ended;
    } catch (error) {
      reason ??= error instanceof TransportError ? error.message : `Unexpected fault (${(error as Error).name})`;
    }
    connection?.close();
    if (signal.aborted) return;
    subscriber.down(reason);
    await sleep(clock, /password|limit/.test(reason) ? RETRY_AFTER_REFUSAL : RETRY_AFTER, signal);
  }
}

/** The login has been sent by now, and is never shown. */
function tappedBroker(connection: MqttConnection, tap: Tap): MqttConnection {
  return {
    ended: connection.ended,
    close: () => connection.close(),
    subscribe: (filters) => (tap("out", () => `subscribe ${filters.join(" ")}`), connection.subscribe(filters)),
    publish: (topic, text, ...rest) => (tap("out", () => `${topic} ${text}`), connection.publish(topic, text, ...rest)),
  };
}

function messageText({ topic, payload, retained }: MqttMessage): string {
  return `${topic}${retained ? " (retained)" : ""} ${new TextDecoder().decode(payload)}`;
}

/** A message as a line of a recording, which `skerry decode` reads. */
export function recordedLine({ topic, payload, retained }: MqttMessage, now: number): string {
  const text = new TextDecoder().decode(payload);
  return `${JSON.stringify({ t: now / 1000, topic, payload: text, retained: retained || undefined })}\n`;
}
