import type { Value } from "../../model/reading.ts";
import type { MqttMessage } from "../../transport/broker.ts";
import type { MqttConnection } from "../../transport/mqtt.ts";
import type { Clock } from "../../util/clock.ts";
import { Publisher } from "./publisher.ts";

const AWAKE_FOR = 60_000;
const HEARTBEAT_EVERY = 3000;

/** Behaves on one connection as a GX does: silent until it is kept alive, and then it sends changes. It takes no writes. */
export class VenusRole {
  #publisher: Publisher;
  #keptAlive = -Infinity;
  #lastBeat = -Infinity;
  /** Set while a full publication is owed. */
  #owed?: { echo?: unknown };

  constructor(private portal: string, private connection: MqttConnection, private clock: Clock) {
    this.#publisher = new Publisher(connection, { retain: false, gone: "" });
  }

  async begin(): Promise<void> {
    await this.connection.subscribe([`R/${this.portal}/#`]);
    await this.connection.publish(
      `N/${this.portal}/system/0/Serial`,
      JSON.stringify({ value: this.portal }),
      true,
      true,
    );
  }

  take({ topic, payload }: MqttMessage): void {
    if (!topic.startsWith(`R/${this.portal}/`)) return;
    const path = topic.slice(`R/${this.portal}/`.length);
    const text = new TextDecoder().decode(payload.subarray(0, 1000));
    const wasAwake = this.clock.monotonic() - this.#keptAlive < AWAKE_FOR;
    this.#keptAlive = this.clock.monotonic();
    if (path === "keepalive" ? !text.includes("suppress-republish") : !wasAwake) {
      this.#owed = { echo: /"full-publish-completed-echo"\s*:\s*"([^"\\]*)"/.exec(text)?.[1] };
    } else this.#publisher.repeat((known) => `${known}/`.startsWith(`N/${this.portal}/${path}/`));
  }

  async round(values: () => Map<string, Value>): Promise<void> {
    const [now, owed] = [this.clock.monotonic(), this.#owed];
    if (now - this.#keptAlive >= AWAKE_FOR) return;
    this.#owed = undefined;
    if (owed) this.#publisher.repeat();
    const all = values().set("system/0/Serial", this.portal);
    await this.#publisher.publish(
      new Map(all.entries().map(([path, value]) => [`N/${this.portal}/${path}`, JSON.stringify({ value })])),
    );
    const tell = (name: string, more = {}) =>
      this.connection.publish(
        `N/${this.portal}/${name}`,
        JSON.stringify({ value: Math.floor(this.clock.now() / 1000), ...more }),
      );
    if (owed) await tell("full_publish_completed", { "full-publish-completed-echo": owed.echo });
    // Rounds are a second apart, give or take.
    if (now - this.#lastBeat > HEARTBEAT_EVERY - 500) await tell("heartbeat").then(() => this.#lastBeat = now);
  }
}
